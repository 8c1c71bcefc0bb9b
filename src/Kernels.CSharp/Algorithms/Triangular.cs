using System.Runtime.CompilerServices;

using static MixedModels.Kernels.Microkernels;

namespace MixedModels.Kernels;

/// <summary>Solves and inverses with a lower triangular L. Nothing above its diagonal is read.</summary>
internal static unsafe class Triangular
{
    /// <summary>Right-hand sides that are solved together, by one thread.</summary>
    public const int Strip = 192;

    /// <summary>Replaces B by L⁻¹B.</summary>
    public static void Solve(in Execution run, in View l, in View b)
    {
        if (b.Columns > Strip && l.Rows > 16)
        {
            SolveInStrips(run, l, b);
        }
        else if (b.Columns > 0)
        {
            SolveStrip(run, l, b);
        }
    }

    /// <summary>Replaces B by L⁻ᵀB. Read backwards, L′ is lower triangular too.</summary>
    public static void SolveTransposed(in Execution run, in View l, in View b)
    {
        if (l.Rows > 64 && b.Columns <= Strip)
        {
            // Products of the larger blocks run forwards, which the processor prefetches better.
            int half = Half(l.Rows), rest = l.Rows - half;
            View top = b.RowRange(0, half), bottom = b.RowRange(half, rest);
            SolveTransposed(run, l.Slice(half, half, rest, rest), bottom);
            Product.Full(run, -1, l.Slice(half, 0, rest, half).Transposed, bottom, 1, top);
            SolveTransposed(run, l.Slice(0, 0, half, half), top);
        }
        else
        {
            Solve(run, l.Transposed.RowsReversed.ColumnsReversed, b.RowsReversed);
        }
    }

    /// <summary>Replaces L by L⁻¹, or by both triangles of (LL′)⁻¹.</summary>
    /// <remarks>
    /// From the diagonal down, a strip of either inverse needs only the rest of L from there on. So the strips are
    /// independent, and wait above the diagonal until L is no longer needed.
    /// </remarks>
    public static void Invert(in Execution run, in View l, bool isProduct)
    {
        var stack = stackalloc double[Scratch.OnStack];
        using var diagonal = new Scratch(stack, l.Rows);
        var width = 12 * Math.Clamp(l.Rows / 96, 1, 12);
        if (l.Rows > 256)
        {
            InvertInStrips(run, l, width, isProduct, diagonal.Data);
        }
        else
        {
            for (var first = 0; first < l.Rows; first += width)
            {
                InvertStrip(run.Serial, l, first, width, isProduct, diagonal.Data);
            }
        }

        Copying.CopyBelowDiagonal(l.Transposed, l);
        for (var i = 0; i < l.Rows; i++)
        {
            l[i, i] = diagonal.Data[i];
        }

        if (!isProduct)
        {
            Copying.ClearAboveDiagonal(l);
        }
    }

    private static int Half(int order) => order / (2 * TileRows) * TileRows;

    private static void SolveInStrips(Execution run, View l, View b) =>
        run.For(((b.Columns - 1) / Strip) + 1, index =>
            SolveStrip(run.Serial, l, b.ColumnRange(index * Strip, Math.Min(Strip, b.Columns - (index * Strip)))));

    private static void SolveStrip(in Execution run, in View l, in View b)
    {
        if (l.Rows > 32)
        {
            int half = Half(l.Rows), rest = l.Rows - half;
            SolveStrip(run, l.Slice(0, 0, half, half), b.RowRange(0, half));
            Product.Full(run, -1, l.Slice(half, 0, rest, half), b.RowRange(0, half), 1, b.RowRange(half, rest));
            SolveStrip(run, l.Slice(half, half, rest, rest), b.RowRange(half, rest));
            return;
        }

        var kernels = run.Kernels.Within(b.Columns);
        for (var i = 0; i < l.Rows; i += TileRows)
        {
            var rows = Math.Min(TileRows, l.Rows - i);
            var tile = b.RowRange(i, rows);
            if (i > 0)
            {
                Product.Full(run, -1, l.Slice(i, 0, rows, i), b.RowRange(0, i), 1, tile);
            }

            kernels.Substitute(l.Slice(i, i, rows, rows), tile);
        }
    }

    private static void InvertInStrips(Execution run, View l, int width, bool isProduct, double* diagonal) =>
        run.For(((l.Rows - 1) / width) + 1, index =>
            InvertStrip(run.Serial, l, index * width, width, isProduct, diagonal));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void InvertStrip(in Execution run, in View l, int first, int width, bool isProduct, double* diagonal)
    {
        int rows = l.Rows - first, columns = Math.Min(width, rows);
        var stack = stackalloc double[Scratch.OnStack];
        using var scratch = new Scratch(stack, (long)rows * columns);
        new Span<double>(scratch.Data, rows * columns).Clear();
        var strip = new View(scratch.Data, rows, columns, columns);
        for (var j = 0; j < columns; j++)
        {
            strip[j, j] = 1;
        }

        var rest = l.Slice(first, first, rows, rows);
        Solve(run, rest, strip);
        if (isProduct)
        {
            SolveTransposed(run, rest, strip);
        }

        Copying.CopyBelowDiagonal(strip, rest.RowRange(0, columns).Transposed);
        for (var j = 0; j < columns; j++)
        {
            diagonal[first + j] = strip[j, j];
        }
    }
}
