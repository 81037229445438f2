"""`tan45 example`"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from flows.cli import options, output
from infra.locations import locate
from reliability_core.examples.new_york_study import STUDY_NAME, study_text
from reliability_core.model.problems import InputError

_LAST_YEAR = "last-year"


def example(
    name: Annotated[str, Argument(metavar="NAME", help=f"rts79, new-york, {STUDY_NAME} or outage-records.")],
    folder: Annotated[str, Argument(metavar="FOLDER", help="A local folder that is new or empty.")],
    as_json: options.Json = False,
) -> None:
    """Write out a built-in example to edit: a case, a study with its case, or outage records."""
    from reliability_core.examples.catalog import example_case
    from reliability_core.examples.outage_records import RECORDS_NAME, outage_records
    from reliability_core.inputs.case_writer import case_files, write_new_folder

    target = locate(folder)
    if not isinstance(target, Path):
        raise InputError(f"an example is written to a local folder, not to {target}")
    if name == RECORDS_NAME:
        title, texts = "Outage records (synthetic)", outage_records()
    elif name == STUDY_NAME:
        case = example_case("new-york")
        title = case.settings.name
        texts = {f"{_LAST_YEAR}/{file}": text for file, text in case_files(case).items()}
        texts["study.toml"] = study_text(_LAST_YEAR)
    else:
        case = example_case(name)
        title, texts = case.settings.name, case_files(case)
    files = [str(file) for file in write_new_folder(texts, target)]
    if as_json:
        output.print_json({"example": name, "folder": str(target), "files": files})
    else:
        output.say(title, "bold")
        output.print_list("Written", files)
