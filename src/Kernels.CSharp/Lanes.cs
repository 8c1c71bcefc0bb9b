using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MixedModels.Kernels;

/// <summary>Arithmetic entry by entry, for many small problems laid side by side across vector lanes.</summary>
internal static class Lanes
{
    /// <summary>z += a·x∘y.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddProducts(double a, ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> z)
    {
        var i = 0;
        for (; i <= z.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            (new Vector<double>(z[i..]) + (a * new Vector<double>(x[i..]) * new Vector<double>(y[i..]))).CopyTo(z[i..]);
        }

        for (; i < z.Length; i++)
        {
            z[i] += a * x[i] * y[i];
        }
    }

    /// <summary>
    /// Takes from each lane's rows of B their part along its rows of the unit column q, and writes how much that was to
    /// the lane's column of <paramref name="along"/>. Lane k has the rows from starts[k] to just before starts[k + 1].
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static unsafe void RemoveAlong(int[] starts, Matrix q, Matrix b, Matrix along)
    {
        fixed (double* pq = q.Data, pb = b.Data, pa = along.Data)
        {
            View unit = View.Of(q, pq, b.Rows, 1), rows = View.Of(b, pb, b.Rows, b.Columns);
            var amounts = View.Of(along, pa, b.Columns, starts.Length - 1);
            for (var lane = 0; lane < amounts.Columns; lane++)
            {
                int first = starts[lane], end = starts[lane + 1], j = 0;
                ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)end, (uint)b.Rows);
                ArgumentOutOfRangeException.ThrowIfNegative(first);
                for (; j + 2 <= b.Columns; j += 2)
                {
                    var sum = Vector128<double>.Zero;
                    for (var i = first; i < end; i++)
                    {
                        sum += Vector128.Load(rows.At(i, j)) * *unit.At(i, 0);
                    }

                    for (var i = first; i < end; i++)
                    {
                        (Vector128.Load(rows.At(i, j)) - (sum * *unit.At(i, 0))).Store(rows.At(i, j));
                    }

                    *amounts.At(j, lane) = sum[0];
                    *amounts.At(j + 1, lane) = sum[1];
                }

                if (j < b.Columns)
                {
                    var sum = 0.0;
                    for (var i = first; i < end; i++)
                    {
                        sum += *rows.At(i, j) * *unit.At(i, 0);
                    }

                    for (var i = first; i < end; i++)
                    {
                        *rows.At(i, j) -= sum * *unit.At(i, 0);
                    }

                    *amounts.At(j, lane) = sum;
                }
            }
        }
    }

    /// <summary>Divides z by x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Divide(Span<double> z, ReadOnlySpan<double> x)
    {
        var i = 0;
        for (; i <= z.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            (new Vector<double>(z[i..]) / new Vector<double>(x[i..])).CopyTo(z[i..]);
        }

        for (; i < z.Length; i++)
        {
            z[i] /= x[i];
        }
    }

    /// <summary>Replaces z by its square root.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Sqrt(Span<double> z)
    {
        var i = 0;
        for (; i <= z.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            Vector.SquareRoot(new Vector<double>(z[i..])).CopyTo(z[i..]);
        }

        for (; i < z.Length; i++)
        {
            z[i] = Math.Sqrt(z[i]);
        }
    }
}
