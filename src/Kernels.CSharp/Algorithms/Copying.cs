using System.Runtime.CompilerServices;

namespace MixedModels.Kernels;

/// <summary>Moves between layouts.</summary>
internal static unsafe class Copying
{
    /// <summary>
    /// Copies between any two layouts, four rows at a time so that a transposition uses its cache lines.
    /// </summary>
    public static void Copy(in View source, in View target)
    {
        nint fromRow = source.RowStep, fromColumn = source.ColumnStep;
        nint toRow = target.RowStep, toColumn = target.ColumnStep;
        var i = 0;
        for (; i + 4 <= source.Rows; i += 4)
        {
            double* from = source.At(i, 0), to = target.At(i, 0);
            for (var j = source.Columns; j > 0; j--, from += fromColumn, to += toColumn)
            {
                double x0 = *from, x1 = from[fromRow], x2 = from[2 * fromRow], x3 = from[3 * fromRow];
                *to = x0;
                to[toRow] = x1;
                to[2 * toRow] = x2;
                to[3 * toRow] = x3;
            }
        }

        for (; i < source.Rows; i++)
        {
            double* from = source.At(i, 0), to = target.At(i, 0);
            for (var j = source.Columns; j > 0; j--, from += fromColumn, to += toColumn)
            {
                *to = *from;
            }
        }
    }

    /// <summary>Copies the entries below the diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void CopyBelowDiagonal(in View source, in View target)
    {
        const int Small = 12;
        if (source.Columns > Small || (source.Rows > Small && source.Rows > source.Columns))
        {
            var half = source.Rows > source.Columns ? source.Columns : source.Columns / 2;
            int rows = source.Rows - half, columns = source.Columns - half;
            CopyBelowDiagonal(source.Slice(0, 0, half, half), target.Slice(0, 0, half, half));
            CopyInStrips(source.Slice(half, 0, rows, half), target.Slice(half, 0, rows, half));
            if (columns > 0)
            {
                CopyBelowDiagonal(source.Slice(half, half, rows, columns), target.Slice(half, half, rows, columns));
            }

            return;
        }

        nint fromColumn = source.ColumnStep, toColumn = target.ColumnStep;
        for (var i = 1; i < source.Rows; i++)
        {
            double* from = source.At(i, 0), to = target.At(i, 0);
            for (var j = Math.Min(i, source.Columns); j > 0; j--, from += fromColumn, to += toColumn)
            {
                *to = *from;
            }
        }
    }

    /// <summary>Zeroes the entries above the diagonal, where rows are contiguous.</summary>
    public static void ClearAboveDiagonal(in View a)
    {
        for (var i = 1; i < a.Rows; i++)
        {
            new Span<double>(a.At(i - 1, i), a.Columns - i).Clear();
        }
    }

    private static void CopyInStrips(in View source, in View target)
    {
        const int Strip = 64;
        for (var j = 0; j < source.Columns; j += Strip)
        {
            var columns = Math.Min(Strip, source.Columns - j);
            Copy(source.ColumnRange(j, columns), target.ColumnRange(j, columns));
        }
    }
}
