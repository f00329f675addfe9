"""Which of the native library's two builds this processor can run."""

import ctypes
import os
from pathlib import Path

# Each feature's place in glibc's <sys/platform/x86.h>: the leaf, the register and the bit.
_AVX2 = {"fma": (0, 2, 12), "avx2": (1, 1, 5), "bmi2": (1, 1, 8)}
_AVX512 = {"avx512f": (1, 1, 16), "avx512dq": (1, 1, 17), "avx512cd": (1, 1, 28), "avx512bw": (1, 1, 30), "avx512vl": (1, 1, 31)}


class _Leaf(ctypes.Structure):
    _fields_ = [("present", ctypes.c_uint * 4), ("active", ctypes.c_uint * 4)]


def read_features() -> set[str]:
    """Asks glibc 2.33 or later, because under an emulator or Valgrind the kernel's list is that of another processor."""
    get_leaf = getattr(ctypes.CDLL(None), "__x86_get_cpuid_feature_leaf", None)
    if get_leaf is None:
        return read_kernel_features()

    get_leaf.restype = ctypes.POINTER(_Leaf)
    return {name for name, (leaf, register, bit) in (_AVX2 | _AVX512).items() if get_leaf(leaf).contents.active[register] >> bit & 1}


def read_kernel_features() -> set[str]:
    with open("/proc/cpuinfo", encoding="utf-8") as description:
        flags = next((line for line in description if line.startswith("flags")), "")
    return (_AVX2 | _AVX512).keys() & flags.split()


def choose_build(features: set[str]) -> Path:
    """The build for the widest vectors that the processor has. Any other would end the process as it loads."""
    if not _AVX2.keys() <= features:
        raise ImportError("mldafast needs an x64 processor with AVX2.")

    # The JIT's own switch, so that unlike machines can be made to round alike.
    uses_avx512 = _AVX512.keys() <= features and os.environ.get("DOTNET_EnableAVX512") != "0"
    folder = Path(__file__).resolve().parent / "native"
    return folder / ("glibc-hwcaps/x86-64-v4/libmlda.so" if uses_avx512 else "libmlda.so")
