from soffit._cli.commands._site_options import StoreOption, TestFile
from soffit._cli.output import JsonFlag, print_blocks, print_json


def command(
    test_file: TestFile,
    site_file: StoreOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Fit the model to a load test: which girder has lost stiffness, and how much."""
    from soffit._loadtests.as_json import calibration_json
    from soffit._loadtests.assessment import evaluate_file
    from soffit._reports.document import Paragraph
    from soffit._reports.load_test import calibration as wording
    from soffit._site import load_site
    from soffit_models.calibration import calibrate

    evaluation = evaluate_file(test_file, load_site(site_file) if site_file else None)
    test, calibration = evaluation.test, calibrate(evaluation)
    if as_json:
        print_json(calibration_json(test, calibration) | {"simulated": evaluation.simulated})
        return
    label = " The data is simulated." if evaluation.simulated else ""
    conclusion = Paragraph(wording.conclusion(test.bridge, calibration) + label)
    print_blocks([*wording.tables(test.bridge, calibration), conclusion])
