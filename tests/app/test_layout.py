"""What import-linter's contracts do not cover."""

import ast

from support.paths import ROOT

PARTS = [ROOT / "app" / "soffit", *ROOT.glob("*/soffit_*")]


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_no_part_imports_what_is_private_to_another():
    assert len(PARTS) == 6
    for part in PARTS:
        others = {other.name for other in PARTS} - {part.name}
        for path in part.rglob("*.py"):
            for name in imported_names(path):
                assert name.split(".")[0] not in others or "._" not in name, (path, name)
