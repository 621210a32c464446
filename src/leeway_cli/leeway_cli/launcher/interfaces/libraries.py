"""Compiles a package's generated sources into the libraries that ROS looks up by name."""

import os
import shlex
import subprocess
import sysconfig
from pathlib import Path

from leeway_cli.launcher.interfaces.package import ROS, Package, upstream_packages

# With -Og, messages convert as fast as with -O3, and compile in half the time.
_FLAGS = ("-shared", "-fPIC", "-Og", "-DNDEBUG", "-Wl,--as-needed")
#: In the order to build them: each generator's output, and what it links to besides message packages.
_RUNTIMES = {
    "rosidl_generator_c": [],
    "rosidl_typesupport_fastrtps_c": ["rosidl_typesupport_fastrtps_c", "fastcdr"],
    "rosidl_typesupport_introspection_c": ["rosidl_typesupport_introspection_c"],
    "rosidl_typesupport_c": ["rosidl_typesupport_c"],
    "rosidl_generator_py": [],
}


def compile_libraries(package: Package) -> None:
    """Build and install them all. Raises CalledProcessError after the compiler has printed its errors."""
    for generator in _RUNTIMES:
        subprocess.run(_command(package, generator), check=True)


def _command(package: Package, generator: str) -> list[str | Path]:
    sources = _joined_sources(package, generator)
    if sources[0].suffix == ".cpp":
        compiler = [*_words("CXX", "c++"), "-std=gnu++17", *_words("CXXFLAGS")]
    else:
        compiler = [*_words("CC", "cc"), "-std=gnu11", *_words("CFLAGS")]
    numpy_headers = Path(sysconfig.get_path("platlib"), "numpy", "_core", "include")
    headers = [package.build / generator, package.build / "rosidl_generator_c", numpy_headers]
    headers += [Path(sysconfig.get_path("include")), ROS / "include"]
    headers += sorted(path for path in (ROS / "include").iterdir() if (path / path.name).is_dir())

    own = [] if generator == "rosidl_generator_c" else ["rosidl_generator_c"]
    library = package.prefix / "lib" / f"lib{package.name}__{generator}.so"
    if generator == "rosidl_generator_py":
        own.append("rosidl_typesupport_c")
        library = package.python / f"{package.name}_s__rosidl_typesupport_c.so"
    links = [f"{package.name}__{kind}" for kind in own]
    links += [f"{name}__{kind}" for name in upstream_packages() for kind in (generator, "rosidl_generator_c")]
    links += [*_RUNTIMES[generator], "rosidl_runtime_c", "rcutils"]

    command: list[str | Path] = [*compiler, *_FLAGS, *(f"-I{path}" for path in headers), *sources]
    command += [*_words("LDFLAGS"), f"-L{package.prefix / 'lib'}", f"-L{ROS / 'lib'}"]
    return [*command, *(f"-l{name}" for name in dict.fromkeys(links)), "-o", library]


def _joined_sources(package: Package, generator: str) -> list[Path]:
    """Most of the compiler's time goes on headers, so one file includes the sources that allow it."""
    sources = sorted(
        path for path in package.output_of(generator).rglob("*") if path.suffix in (".c", ".cpp")
    )
    # The type descriptions all use the same names for their static variables.
    apart = [path for path in sources if path.name.endswith("__description.c")]
    joined = package.build / f"{generator}{sources[0].suffix}"
    included = [os.path.relpath(path, package.build) for path in sources if path not in apart]
    joined.write_text("".join(f'#include "{path}"\n' for path in included))
    return [joined, *apart]


def _words(variable: str, default: str = "") -> list[str]:
    return shlex.split(os.environ.get(variable) or default)
