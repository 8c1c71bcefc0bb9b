using System.Runtime.CompilerServices;

namespace MixedModels.Kernels;

/// <summary>
/// The places of a matrix U with the same number of entries in each row, whose columns are those of a pattern.
/// U's values are passed to each call, as a matrix with a column for each of a row's entries.
/// </summary>
internal sealed unsafe class SparseRows
{
    private readonly SparsePattern pattern;
    private readonly int[] columns;
    private readonly int count;
    private readonly int width;
    private readonly Lazy<int[]> places;

    /// <param name="pattern">It has an entry for each pair of columns that share a row.</param>
    /// <param name="columns">
    /// Each row's distinct columns, laid end to end. The array is kept, and must not change.
    /// </param>
    /// <param name="width">The entries in a row.</param>
    public SparseRows(SparsePattern pattern, int[] columns, int width)
    {
        if (columns.AsSpan().ContainsAnyExceptInRange(0, pattern.Order - 1))
        {
            throw new ArgumentException("A column is outside the pattern.", nameof(columns));
        }

        (this.pattern, this.columns, this.width, count) = (pattern, columns, width, columns.Length / width);
        places = new Lazy<int[]>(FindPlaces);
    }

    public ReadOnlySpan<int> Columns(int row) => columns.AsSpan(row * width, width);

    /// <summary>y += a·x, without a call where the row is short.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddRow(double a, double* x, double* y, int length)
    {
        if (length >= 8)
        {
            Microkernels.Widest.AddScaled(a, x, y, length);
            return;
        }

        for (nint j = 0; j < length; j++)
        {
            y[j] += a * x[j];
        }
    }

    /// <summary>
    /// U′B, over the run of each row's entries that starts at <paramref name="first"/> and that u holds.
    /// </summary>
    public Matrix TransposeTimes(Matrix u, int first, Matrix b)
    {
        var product = new Matrix(pattern.Order, b.Columns);
        Accumulate(1, u, first, b, product, isTransposed: true);
        return product;
    }

    /// <summary>B += α·UX, over such a run of entries.</summary>
    public void AddTimes(double alpha, Matrix u, int first, Matrix x, Matrix b) =>
        Accumulate(alpha, u, first, b, x, isTransposed: false);

    /// <summary>Adds the lower triangle of U′DU, for a diagonal D given as a column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGram(Matrix u, Matrix diagonal, double[] values)
    {
        fixed (double* pu = u.Data, target = values.AsSpan(0, pattern.Entries))
        fixed (int* start = places.Value)
        {
            var entries = View.Of(u, pu, count, width);
            var place = start;
            for (var row = 0; row < count; row++)
            {
                var x = entries.At(row, 0);
                for (nint i = 0; i < entries.Columns; i++)
                {
                    var scaled = diagonal[row, 0] * x[i];
                    for (nint j = 0; j <= i; j++)
                    {
                        target[*place++] += scaled * x[j];
                    }
                }
            }
        }
    }

    /// <summary>The diagonal of USU′, for a symmetric S.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Quadratics(Matrix u, double[] values)
    {
        var result = new double[count];
        fixed (double* pu = u.Data, source = values.AsSpan(0, pattern.Entries))
        fixed (int* start = places.Value)
        {
            var entries = View.Of(u, pu, count, width);
            var place = start;
            for (var row = 0; row < result.Length; row++)
            {
                var x = entries.At(row, 0);
                var sum = 0.0;
                for (nint i = 0; i < entries.Columns; i++)
                {
                    var before = 0.0;
                    for (nint j = 0; j < i; j++)
                    {
                        before += source[*place++] * x[j];
                    }

                    sum += ((2 * before) + (source[*place++] * x[i])) * x[i];
                }

                result[row] = sum;
            }
        }

        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Accumulate(double alpha, Matrix u, int first, Matrix byRow, Matrix byColumn, bool isTransposed)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(first);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(u.Columns, width - first);
        fixed (double* pu = u.Data, pr = byRow.Data, pc = byColumn.Data)
        fixed (int* start = columns)
        {
            var length = byRow.Columns;
            View entries = View.Of(u, pu, count, u.Columns), rows = View.Of(byRow, pr, count, length);
            var effects = View.Of(byColumn, pc, pattern.Order, length);
            var column = start + first;
            for (var row = 0; row < rows.Rows; row++, column += width)
            {
                double* x = entries.At(row, 0), own = rows.At(row, 0);
                for (nint i = 0; i < entries.Columns; i++)
                {
                    var other = effects.Data + (column[i] * effects.RowStep);
                    AddRow(alpha * x[i], isTransposed ? own : other, isTransposed ? other : own, length);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] FindPlaces()
    {
        var found = new int[checked(count * (width * (width + 1) / 2))];
        for (int row = 0, next = 0; row < count; row++)
        {
            var own = Columns(row);
            for (var i = 0; i < own.Length; i++)
            {
                for (var j = 0; j <= i; j++)
                {
                    found[next++] = pattern.Place(own[i], own[j]);
                }
            }
        }

        return found;
    }
}
