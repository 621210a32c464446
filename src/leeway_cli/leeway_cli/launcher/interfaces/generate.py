"""Runs ROS's generators on a package's definitions.

They are loaded by name, since they are build tools of the wheels and no dependency of this package.
"""

import functools
import json
import shutil
from importlib import import_module
from pathlib import Path
from typing import Any

from leeway_cli.launcher.interfaces.package import INDEX, ROS, Package, upstream_packages

_TYPE_SUPPORTS = ["rosidl_typesupport_fastrtps_c", "rosidl_typesupport_introspection_c"]
#: In the order to run them: each generator's function, and what that takes after its file of arguments.
_GENERATORS: dict[str, tuple[str, list[object]]] = {
    "rosidl_generator_type_description": ("generate_type_hash", []),
    "rosidl_generator_c": ("generate_c", []),
    "rosidl_typesupport_fastrtps_c": ("generate_typesupport_fastrtps_c", []),
    "rosidl_typesupport_introspection_c": ("generate_c", []),
    "rosidl_typesupport_c": ("generate_c", [_TYPE_SUPPORTS]),
    "rosidl_generator_py": ("generate_py", [["rosidl_typesupport_c"]]),
}


def generate(package: Package) -> None:
    """Install the definitions, type hashes and Python classes, and write the sources to compile."""
    definitions = package.definitions()
    idl_files = [path.with_suffix(".idl") for path in definitions]
    for path in definitions:
        import_module("rosidl_adapter").convert_to_idl(package.source, package.name, path, package.share)
        shutil.copyfile(package.source / path, package.share / path)
    (package.prefix / INDEX).mkdir(parents=True, exist_ok=True)
    (package.prefix / INDEX / package.name).write_text("\n".join(sorted(map(str, definitions + idl_files))))

    arguments = {
        "package_name": package.name,
        "idl_tuples": [f"{package.share}:{path}" for path in idl_files],
        "type_description_tuples": [
            f"{path}:{package.share / path.with_suffix('.json')}" for path in idl_files
        ],
        "ros_interface_files": [str(package.source / path) for path in definitions],
        "include_paths": [f"{name}:{ROS / 'share' / name}" for name in upstream_packages()],
        "target_dependencies": [],
    }
    package.build.mkdir(parents=True, exist_ok=True)
    for generator, (function, more) in _GENERATORS.items():
        templates, output = ROS / "share" / generator / "resource", package.output_of(generator)
        file = package.build / f"{generator}.json"
        file.write_text(json.dumps(arguments | {"template_dir": str(templates), "output_dir": str(output)}))
        getattr(import_module(generator), function)(str(file), *more)
        for template in templates.glob("*__visibility_control.h.in"):
            _fill_in(template, package.name, output / "msg" / template.stem)
    (package.python / "__init__.py").touch()


def _fill_in(template: Path, name: str, header: Path) -> None:
    text = template.read_text().replace("@PROJECT_NAME@", name).replace("@PROJECT_NAME_UPPER@", name.upper())
    header.parent.mkdir(exist_ok=True)
    header.write_text(text)


def parse_each_text_once() -> None:
    """Left alone, every generator parses every definition again, and every template for each use of it."""
    parser, empy = import_module("rosidl_parser.parser"), import_module("em")
    vars(parser)["get_ast_from_idl_string"] = functools.cache(parser.get_ast_from_idl_string)
    expand = empy.Interpreter.string
    tokens: dict[str, list[Any]] = {}

    def expand_from_tokens(interpreter: Any, template: str, locals: dict[str, Any] | None = None) -> None:
        if template not in tokens:
            scanner = empy.Scanner(
                interpreter.config, interpreter.getContext(), interpreter.currents, template
            )
            try:
                tokens[template] = list(scanner.all())
            except (
                empy.TransientParseError
            ):  # It ends in markup, which only the interpreter knows how to close.
                return expand(interpreter, template, locals)
        return interpreter.runSeveral(tokens[template], locals)

    empy.Interpreter.string = expand_from_tokens
