"""An import-linter contract, which pyproject.toml names.

Its own ``private_modules`` contract lets a subpackage reach up into its parent's private modules.
"""

from importlinter import Contract, ContractCheck, output


def package_of(module, graph):
    """The package that a module lies in. An ``__init__`` lies in its own."""
    is_package = bool(graph.find_children(module))
    return module if is_package else module.rpartition(".")[0]


def fault(importer, imported, graph):
    """Say what is wrong with an import, if anything is."""
    if importer.startswith(f"{imported}.") and not importer.endswith(".__main__"):
        return "a door that it stands behind, which makes a circle"
    parts = imported.split(".")
    for depth, part in enumerate(parts):
        owner, private = ".".join(parts[:depth]), ".".join(parts[: depth + 1])
        is_inside = f"{importer}.".startswith(f"{private}.")
        if part.startswith("_") and not is_inside and package_of(importer, graph) != owner:
            return f"private to {owner}"
    return None


class DoorsOnly(Contract):
    """An underscore module is for the modules beside it. All others go through the package's ``__init__``."""

    def check(self, graph, verbose):
        faults = []
        for imported in sorted(module for module in graph.modules if module.startswith("spinrb.")):
            for importer in sorted(graph.find_modules_that_directly_import(imported)):
                if reason := fault(importer, imported, graph):
                    faults.append(f"{importer} -> {imported}: {reason}")
        return ContractCheck(kept=not faults, metadata={"faults": faults})

    def render_broken_contract(self, check):
        for line in check.metadata["faults"]:
            output.print_error(line, bold=False)
        output.new_line()
