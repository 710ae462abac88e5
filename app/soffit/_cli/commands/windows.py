from soffit._cli.commands._site_options import StoreOption, TestFile
from soffit._cli.output import JsonFlag, print_json


def command(
    test_file: TestFile,
    site_file: StoreOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Propose a load test's zeros, stops and passes from its data."""
    from soffit._loadtests.gather import gather
    from soffit._site import load_site
    from soffit_models.loadtest import Clock, load_test, propose_windows

    test = load_test(test_file)
    recording = gather(test, load_site(site_file) if site_file else None)
    clock = Clock(test, recording)
    proposal = propose_windows(test, recording)._asdict()
    found = sorted((window, kind) for kind, windows in proposal.items() for window in windows)
    rows = [
        {"kind": kind, "from": clock.typed(window.start), "to": clock.typed(window.end)}
        for window, kind in found
    ]
    if as_json:
        print_json({"windows": rows})
        return
    if not rows:
        print("# No steady level was found. Does the recording begin unloaded, for 5 s or more?")
    for row in rows:
        print(f'[[{row["kind"]}]]\nfrom = "{row["from"]}"\nto = "{row["to"]}"\n')
