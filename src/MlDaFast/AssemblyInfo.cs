// Kernels fill their stack buffers before reading them, so zeroing those is wasted time.
[module: System.Runtime.CompilerServices.SkipLocalsInit]
