"""Compiles the C library of the tree above into the package. Needs a C compiler and OpenCL,
and clang for the inline device. make-wheel sets AORESP_WHEEL_MACHINE, for a portable wheel."""

import os
import platform
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_ext import build_ext

TOP = Path(__file__).resolve().parent.parent
if not (TOP / "configure.ac").exists():
    raise SystemExit("aoresp builds from the whole libaoresp tree: run `pip wheel ./python` there")
(VERSION,) = re.findall(r"AC_INIT\(\[libaoresp\], \[(.*?)\]", (TOP / "configure.ac").read_text())

WHEEL_MACHINE = os.environ.get("AORESP_WHEEL_MACHINE")
OLDEST_GLIBC = "2.17"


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
        if WHEEL_MACHINE:
            self.build_portably(ext)
        else:
            super().build_extension(ext)

    def compile_inline_kernels(self) -> list[str]:
        clang = shutil.which(os.environ.get("CLANG", "clang"))
        if not clang:
            self.warn("no clang: building for OpenCL alone, so small calls will be slow")
            return []
        is_x86 = (WHEEL_MACHINE or platform.machine()) == "x86_64"
        target = [f"--target={WHEEL_MACHINE}-linux-gnu"] if WHEEL_MACHINE else []

        def compile_for(name: str) -> str:
            path = str(Path(self.build_temp, f"inline-{name}.o").resolve())
            script("inline-kernels", clang, ".", name, path, *target)
            return path

        with ThreadPoolExecutor() as pool:
            return list(pool.map(compile_for, ["baseline", *["avx2", "avx512"] * is_x86]))

    def build_portably(self, ext: Extension) -> None:
        """Zig links for an old glibc on any machine, and loader.c stands for libOpenCL."""
        output, headers = Path(self.get_ext_fullpath(ext.name)), Path(self.build_temp, "include")
        output.parent.mkdir(parents=True, exist_ok=True)
        shutil.copytree(
            os.environ.get("OPENCL_HEADERS", "/usr/include/CL"), headers / "CL", dirs_exist_ok=True
        )
        exports = Path(self.build_temp, "exports")
        exports.write_text("{ global: aoresp_*; local: *; };")
        command = [
            *(sys.executable, "-m", "ziglang", "cc", "-shared", "-fPIC", "-s", "-o", str(output)),
            *("-target", f"{WHEEL_MACHINE}-linux-gnu.{OLDEST_GLIBC}", "-D_XOPEN_SOURCE=700"),
            *(f"-Wl,--version-script={exports}", "-Wl,-z,defs", "-w"),
            *(f"-I{folder}" for folder in [*ext.include_dirs, headers]),
            *(f"-D{name}={value}" for name, value in ext.define_macros),
            *ext.extra_compile_args,
            *map(str, [*ext.sources, TOP / "python/loader.c", *ext.extra_objects]),
        ]
        subprocess.run(command, check=True)


class AnyPythonWheel(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        if WHEEL_MACHINE:
            return "py3", "none", f"manylinux_{OLDEST_GLIBC.replace('.', '_')}_{WHEEL_MACHINE}"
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
