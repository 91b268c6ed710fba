"""The kinds of x86 CPU that kernels are tested and timed for, as settings of Numba's target."""

from llvmlite import binding

_AVX2 = "+avx,+avx2,+fma,+bmi,+bmi2,+lzcnt,+popcnt"
_AVX512 = f"{_AVX2},+avx512f,+avx512vl,+avx512dq,+avx512bw"

TARGETS = {
    "generic": {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""},
    "AVX2": {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": _AVX2},
    "AVX-512": {"NUMBA_CPU_NAME": "x86-64-v4", "NUMBA_CPU_FEATURES": _AVX512},
}


def runs_here(target):
    here, wanted = binding.get_host_cpu_features(), TARGETS[target]["NUMBA_CPU_FEATURES"]
    return all(here.get(feature[1:]) for feature in wanted.split(",") if feature)
