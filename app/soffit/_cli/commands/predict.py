from pathlib import Path
from typing import Annotated

import typer

from soffit._cli.commands._site_options import TestFile
from soffit._cli.output import JsonFlag, print_json


def command(
    test_file: TestFile,
    report: Annotated[
        Path | None, typer.Option(help="Write the field plan, as .html or .pdf.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """What each gauge should read in a planned load test."""
    from soffit._loadtests import console
    from soffit._loadtests.as_json import prediction_json
    from soffit._loadtests.planning import planned_test
    from soffit_models.loadtest import predict

    test = planned_test(test_file)
    readings = predict(test)
    if report:
        from soffit._reports.document import write_report
        from soffit._reports.field_plan import field_plan

        write_report(field_plan(test, readings), report)
    if as_json:
        print_json(prediction_json(test, readings))
    else:
        console.print_prediction(test, readings)
