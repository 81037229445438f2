"""`tan45 example`"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from flows.cli import options, output
from infra.locations import locate
from reliability_core.examples.studies import STUDIES
from reliability_core.model.problems import InputError

_LAST_YEAR = "last-year"
_CASES = "rts79, new-york, new-york-2026"


def example(
    name: Annotated[str, Argument(metavar="NAME", help=f"{_CASES}, {', '.join(STUDIES)} or outage-records.")],
    folder: Annotated[
        str, Argument(metavar="FOLDER", help="A local folder that is new or empty, or for a case a new .xlsx file.")
    ],
    as_json: options.Json = False,
) -> None:
    """Write out a built-in example to edit: a case, a study with its case, or outage records."""
    from reliability_core.examples.catalog import example_case
    from reliability_core.examples.outage_records import RECORDS_NAME, outage_records
    from reliability_core.inputs.case_writer import case_files, names_a_workbook, write_case, write_new_folder

    target = locate(folder)
    if not isinstance(target, Path):
        raise InputError(f"an example is written to a local folder, not to {target}")
    if name in (RECORDS_NAME, *STUDIES) and names_a_workbook(target):
        raise InputError(f"only a case can be one workbook; give a folder for {name}")
    if name == RECORDS_NAME:
        title, written = "Outage records (synthetic)", write_new_folder(outage_records(), target)
    elif study := STUDIES.get(name):
        case = example_case(study.case)
        texts = {f"{_LAST_YEAR}/{file}": text for file, text in case_files(case).items()}
        title, written = case.settings.name, write_new_folder(texts | {"study.toml": study.text(_LAST_YEAR)}, target)
    else:
        case = example_case(name)
        title, written = case.settings.name, write_case(case, target)
    files = [str(file) for file in written]
    if as_json:
        output.print_json({"example": name, "folder": str(target), "files": files})
    else:
        output.say(title, "bold")
        output.print_list("Written", files)
