using System.Runtime.InteropServices;

namespace MixedModels.Kernels;

/// <summary>Uninitialised working memory, aligned to a cache line, that the garbage collector never sees.</summary>
internal readonly unsafe ref struct Scratch
{
    /// <summary>The doubles that a caller offers from its stack. Larger needs go to the native heap.</summary>
    public const int OnStack = 1024;

    /// <summary>The doubles in a cache line.</summary>
    public const int Line = 8;

    private readonly void* owned;

    public Scratch(double* stack, long count)
    {
        owned = count + Line > OnStack ? NativeMemory.Alloc((nuint)(count + Line), sizeof(double)) : null;
        Data = Align(owned == null ? stack : (double*)owned);
    }

    public double* Data { get; }

    public static double* Align(double* start) => (double*)(((nuint)start + 63) & ~(nuint)63);

    public void Dispose()
    {
        if (owned != null)
        {
            NativeMemory.Free(owned);
        }
    }
}
