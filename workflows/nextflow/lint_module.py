"""nf-core's lint of the module, without Nextflow or the network. `make lint-nextflow` runs it."""

import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Any

PIPELINE = Path(__file__).resolve().parent
NAME = "gcpsm/filter"
NEED_A_CONTAINER = {"docker_tag", "singularity_tag"}

Check = tuple[str, str, str, Path]
"""The lint, the check's name, its message and the file."""

connections: list[Any] = []


def refuse_the_network(event: str, arguments: Any) -> None:
    if event in ("socket.connect", "socket.getaddrinfo"):
        connections.append(arguments)
        raise OSError("the lint must not use the network")


def lint() -> tuple[list[Check], list[Check]]:
    """The checks that pass, and those that warn or fail."""
    # Imported here, so that the imports too are kept off the network.
    from nf_core.components.nfcore_component import NFCoreComponent
    from nf_core.modules.lint.main_nf import main_nf
    from nf_core.modules.lint.meta_yml import meta_yml

    module = NFCoreComponent(NAME, None, PIPELINE / "modules" / NAME, "modules", PIPELINE, "modules")
    # In place of `nextflow inspect`: the module names no container.
    module.get_container_with_inspect = lambda profile=None: None
    module.get_container_from_main_nf = lambda: None
    module.get_inputs_from_main_nf()
    module.get_outputs_from_main_nf()
    module.get_topics_from_main_nf()

    # The schema is not in the package, so meta.yml is held only to main.nf.
    linter = SimpleNamespace(modules_repo=SimpleNamespace(repo_path="local"), load_meta_schema=dict)
    main_nf(linter, module, fix_version=False, registry=("quay.io",), progress_bar=None)
    meta_yml(linter, module)
    return [check for check in module.passed if check[1] != "meta_yml_valid"], module.warned + module.failed


def main() -> int:
    sys.addaudithook(refuse_the_network)
    passed, faults = lint()
    print(f"nf-core lint: {len({check[1] for check in passed})} checks pass.")
    for _, name, message, path in faults:
        print(f"{'expected' if name in NEED_A_CONTAINER else 'FAILED'}: {path.name}: {name}: {message}")
    if connections:
        print(f"FAILED: the lint tried to connect: {connections}")
    return int(bool(connections) or {check[1] for check in faults} != NEED_A_CONTAINER)


if __name__ == "__main__":
    sys.exit(main())
