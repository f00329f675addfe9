"""Compiles the native library into the package. The rest of the build is in pyproject.toml."""

import platform
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist
from setuptools.errors import ExecError, PlatformError

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:
    from wheel.bdist_wheel import bdist_wheel

HERE = Path(__file__).resolve().parent

# A source archive carries the C# sources in `engine`, as it has no checkout around it.
ENGINE = HERE / "engine" if (HERE / "engine").is_dir() else HERE.parent.parent
ENGINE_PARTS = ["*.props", "global.json", ".editorconfig", "LICENSE", "publish", "src/*.props", "src/MlDaFast*"]


class NativeDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class BuildWithLibrary(build_py):
    def run(self) -> None:
        if (sys.platform, platform.machine()) != ("linux", "x86_64"):
            raise PlatformError("mldafast is built only for Linux on x64.")
        if shutil.which("dotnet") is None:
            raise PlatformError("Building mldafast needs the .NET 10 SDK and clang. A wheel installs without them.")

        super().run()
        package = (HERE if self.editable_mode else Path(self.build_lib).resolve()) / "mldafast"

        # A folder of its own keeps this apart from any other build of the checkout, and no worker stays to hold pip's pipes.
        command = [
            "dotnet", "publish", "src/MlDaFast.Native", "-c", "Release", "-r", "linux-x64", "-o", str(package / "native"),
            "--artifacts-path", "artifacts/native", "-p:RunAnalyzers=false", "-nodeReuse:false", "-nologo",
        ]
        if subprocess.run(command, cwd=ENGINE, stdin=subprocess.DEVNULL).returncode != 0:
            raise ExecError("The native library did not compile; the cause is above. It needs the .NET 10 SDK, clang and zlib1g-dev.")

        shutil.copy(ENGINE / "LICENSE", package / "native")


class SourcesWithEngine(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        for part in (found for pattern in ENGINE_PARTS for found in ENGINE.glob(pattern)):
            target = Path(base_dir, "engine", part.relative_to(ENGINE))
            target.parent.mkdir(parents=True, exist_ok=True)
            if part.is_dir():
                shutil.copytree(part, target, ignore=shutil.ignore_patterns("bin", "obj"))
            else:
                shutil.copy(part, target)


class WheelForAnyPython(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        # The library is called through ctypes, so it depends on the platform alone.
        return "py3", "none", super().get_tag()[2]


setup(
    version=ElementTree.parse(ENGINE / "Directory.Build.props").findtext(".//Version"),
    distclass=NativeDistribution,
    cmdclass={"build_py": BuildWithLibrary, "sdist": SourcesWithEngine, "bdist_wheel": WheelForAnyPython},
)
