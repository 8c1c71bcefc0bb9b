using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

[module: SkipLocalsInit]

namespace MixedModels.Kernels;

/// <summary>The innermost loops, at one vector width. They check nothing.</summary>
/// <remarks>
/// They alone are compiled with full optimisation at their first call: ahead-of-time code cannot assume a vector width,
/// and unoptimised vector code is many times slower. There are few of them, so that a cold start compiles little.
/// </remarks>
internal abstract unsafe class Microkernels(int lanes, Microkernels? narrower)
{
    /// <summary>The rows of C that one pass over the depth keeps in registers.</summary>
    public const int TileRows = 4;

    /// <summary>The vectors across such a tile. With 12 sums and 4 operands, it fills AVX2's 16 registers.</summary>
    public const int TileVectors = 3;

    /// <summary>
    /// Optimised from the first call, and kept out of callers, whose variables would compete for registers.
    /// </summary>
    protected const MethodImplOptions Apart = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    /// <summary>The widest vectors that this processor runs at full speed.</summary>
    public static readonly Microkernels Widest = OfWidth(
        Vector512.IsHardwareAccelerated ? 512
        : Vector256.IsHardwareAccelerated ? 256
        : Vector128.IsHardwareAccelerated ? 128
        : 64);

    public int Lanes { get; } = lanes;

    private Microkernels? Narrower { get; } = narrower;

    /// <summary>Any width runs anywhere: the runtime emulates one that the processor lacks.</summary>
    public static Microkernels OfWidth(int bits) => bits switch
    {
        512 => new Microkernels<Lanes512, Vector512<double>>(OfWidth(256)),
        256 => new Microkernels<Lanes256, Vector256<double>>(OfWidth(128)),
        128 => new Microkernels<Lanes128, Vector128<double>>(OfWidth(64)),
        64 => new Microkernels<Lanes64, double>(null),
        _ => throw new ArgumentOutOfRangeException(nameof(bits)),
    };

    /// <summary>The widest kernels whose vector is no longer than a row.</summary>
    public Microkernels Within(int columns)
    {
        var kernels = this;
        while (kernels.Lanes > columns && kernels.Narrower is { } next)
        {
            kernels = next;
        }

        return kernels;
    }

    public abstract double Dot(double* x, double* y, int length);

    /// <summary>y += a·x.</summary>
    public abstract void AddScaled(double a, double* x, double* y, int length);

    /// <summary>C = α·AB + β·C by outer products, for a C that is one to two vectors wide.</summary>
    public abstract void MultiplyNarrow(in Panel panel);

    /// <summary>The same, for a C that is two to three vectors wide.</summary>
    public abstract void MultiplyWide(in Panel panel);

    /// <summary>
    /// C = α·AB + β·C by inner products, for a C of up to three columns. A's rows and B's columns are contiguous,
    /// and at least a vector long.
    /// </summary>
    public abstract void MultiplyDeep(in Panel panel);

    /// <summary>Copies rows that are one to three vectors wide.</summary>
    public abstract void CopyPanel(in View source, in View target);

    /// <summary>Replaces B by L⁻¹B, for an L of order four or less. B's rows are at least a vector long.</summary>
    public abstract void Substitute(in View l, in View b);
}

/// <summary>The operands of C = α·AB + β·C, for a few columns of C.</summary>
internal unsafe struct Panel
{
    public double Alpha;
    public double Beta;
    public int Rows;
    public int Columns;
    public int Depth;
    public double* A;
    public nint ARowStep;
    public nint ADepthStep;

    /// <summary>From one tile's rows of A to the next's.</summary>
    public nint ATileStep;
    public double* B;

    /// <summary>B's step along whichever axis is not contiguous.</summary>
    public nint BStep;
    public double* C;
    public nint CRowStep;
}
