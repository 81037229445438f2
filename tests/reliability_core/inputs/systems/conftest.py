import h5py
import pytest

from reliability_core.inputs.publishers.pras.export import export_pras


@pytest.fixture
def exported(tmp_path):
    """The file's datasets by path, and the export's account. The latest file is out.pras."""

    def export(case, **options):
        (tmp_path / "out.pras").unlink(missing_ok=True)
        result = export_pras(case, tmp_path / "out.pras", **options)
        with h5py.File(tmp_path / "out.pras") as root:
            return {f"{group}/{name}": root[group][name][()] for group in root for name in root[group]}, result

    return export
