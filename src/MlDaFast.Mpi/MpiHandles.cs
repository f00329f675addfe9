using System.Runtime.InteropServices;

namespace MlDaFast;

/// <summary>MPI's constants under one of its binary interfaces. A native integer carries a handle of any of them.</summary>
internal sealed unsafe record MpiHandles(nint World, nint Double, nint Sum, nint IgnoreStatus, int ThreadSerialized)
{
    /// <summary>MPICH and its relatives have integer handles.</summary>
    private static readonly MpiHandles s_mpich = new(0x44000000, 0x4c00080b, 0x58000003, IgnoreStatus: 1, ThreadSerialized: 2);

    /// <summary>The interface of MPI 5.0 has pointers of fixed values.</summary>
    private static readonly MpiHandles s_standard = new(0x101, 0x214, 0x21, IgnoreStatus: 0, ThreadSerialized: 2048);

    private static readonly string[] s_mpichFamily = ["MPICH", "MVAPICH", "Intel", "Microsoft"];

    /// <exception cref="NotSupportedException">The library's interface is none of those known.</exception>
    public static MpiHandles Of(nint library, string file, string version)
    {
        // The standard fixes this name, and such a library's version text is still its maker's.
        string name = Path.GetFileName(File.Exists(file) ? File.ResolveLinkTarget(file, returnFinalTarget: true)?.Name ?? file : file);
        if (name.Contains("mpi_abi", StringComparison.Ordinal))
        {
            return StandardVersion(library) == 1
                ? s_standard
                : throw new NotSupportedException("it does not have version 1 of MPI's standard interface. Name its own libmpi instead");
        }

        // Open MPI's handles are the addresses of exported objects.
        if (NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out nint world))
        {
            nint number = NativeLibrary.GetExport(library, "ompi_mpi_double");
            return new(world, number, NativeLibrary.GetExport(library, "ompi_mpi_op_sum"), IgnoreStatus: 0, ThreadSerialized: 2);
        }

        return Array.Exists(s_mpichFamily, family => version.Contains(family, StringComparison.OrdinalIgnoreCase))
            ? s_mpich
            : throw new NotSupportedException("it has neither MPICH's binary interface, nor Open MPI's, nor the standard one");
    }

    /// <summary>Drafts of the standard, whose constants differ, give 0.</summary>
    private static int StandardVersion(nint library)
    {
        int major = 0;
        int minor = 0;
        if (NativeLibrary.TryGetExport(library, "MPI_Abi_get_version", out nint ask))
            _ = ((delegate* unmanaged<int*, int*, int>)ask)(&major, &minor);

        return major;
    }
}
