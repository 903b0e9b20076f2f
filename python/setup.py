"""Compiles the C library of the tree above into the package. Needs a C compiler and OpenCL,
and clang for the inline device."""

import os
import platform
import re
import shutil
import subprocess
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_ext import build_ext

TOP = Path(__file__).resolve().parent.parent
if not (TOP / "configure.ac").exists():
    raise SystemExit("aoresp builds from the whole libaoresp tree: run `pip wheel ./python` there")
(VERSION,) = re.findall(r"AC_INIT\(\[libaoresp\], \[(.*?)\]", (TOP / "configure.ac").read_text())


def script(name: str, *arguments: str) -> str:
    return subprocess.check_output(["sh", f"build-aux/{name}", *arguments], cwd=TOP, text=True)


class BuildLibrary(build_ext):
    """A plain shared library for ctypes, not a Python extension."""

    def get_ext_filename(self, fullname: str) -> str:
        return str(Path(*fullname.split("."))) + ".so"

    def build_extension(self, ext: Extension) -> None:
        self.force = True  # setuptools does not see changes in headers and kernels
        kernels = Path(self.build_temp, "kernel_files.c")
        kernels.parent.mkdir(parents=True, exist_ok=True)
        kernels.write_text(script("embed-kernels", ".", *script("kernel-files").split()))
        sources = [path for path in TOP.glob("lib/**/*.c") if path.name != kernels.name]
        ext.sources = [str(path) for path in sorted([*sources, kernels])]
        ext.extra_objects = self.compile_inline_kernels()
        if ext.extra_objects:
            ext.define_macros.append(("HAVE_INLINE", "1"))
        super().build_extension(ext)

    def compile_inline_kernels(self) -> list[str]:
        clang = shutil.which(os.environ.get("CLANG", "clang"))
        if not clang:
            self.warn("no clang: building for OpenCL alone, so small calls will be slow")
            return []
        sets = ["baseline", *(["avx2", "avx512"] if platform.machine() == "x86_64" else [])]
        objects = [str(Path(self.build_temp, f"inline-{name}.o").resolve()) for name in sets]
        for name, path in zip(sets, objects, strict=True):
            script("inline-kernels", clang, ".", name, path)
        return objects


class AnyPythonWheel(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(
    version=VERSION,
    ext_modules=[
        Extension(
            "aoresp.libaoresp",
            sources=[],
            include_dirs=[str(TOP / folder) for folder in ("include", "lib", "kernels")],
            define_macros=[
                ("CL_TARGET_OPENCL_VERSION", "120"),
                ("PACKAGE_VERSION", f'"{VERSION}"'),
            ],
            extra_compile_args=[
                "-std=c11",
                "-O2",
                "-fvisibility=hidden",
                "-ffp-contract=off",
                "-fno-math-errno",
            ],
            libraries=["OpenCL", "m", "pthread"],
        )
    ],
    cmdclass={"build_ext": BuildLibrary, "bdist_wheel": AnyPythonWheel},
)
