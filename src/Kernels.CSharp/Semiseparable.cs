using System.Runtime.CompilerServices;
using Pair = System.Runtime.Intrinsics.Vector128<double>;
using Pairs = System.Runtime.Intrinsics.Vector128;

namespace MixedModels.Kernels;

/// <summary>
/// A symmetric matrix A with the diagonal v, in which row i is φ_i times the row above, up to the diagonal. It may
/// also hold one derivative of v and of φ. Products take time linear in the rows, and run two columns at once.
/// </summary>
/// <remarks>Row i of AB is f_i + v_i·h_i, with f_i = φ_i·f_(i-1) + v_i·b_i and h_(i-1) = φ_i·(b_i + h_i).</remarks>
internal sealed class Semiseparable(double[] v, double[] phi)
{
    public readonly double[] V = v;
    public readonly double[] Phi = phi;

    /// <summary>A⁻¹B, where A⁻¹ = U′D⁻¹U, and U takes φ_i times the row above from each row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double[] precisions, Matrix b, Matrix result)
    {
        for (var j = 0; j < b.Columns; j += 2)
        {
            var carried = Pair.Zero;
            for (var i = b.Rows - 1; i >= 0; i--)
            {
                var own = precisions[i] * Add(-Phi[i], Read(b, Math.Max(0, i - 1), j), Read(b, i, j));
                Write(result, i, j, own - carried);
                carried = Phi[i] * own;
            }
        }
    }

    /// <summary>A_r·B, for the derivative r.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MultiplyFirst(Semiseparable r, Matrix b, Matrix result)
    {
        for (var j = 0; j < b.Columns; j += 2)
        {
            Pair f = default, fr = default, h = default, hr = default;
            for (var i = 0; i < b.Rows; i++)
            {
                var row = Read(b, i, j);
                fr = Add(Phi[i], fr, Add(r.Phi[i], f, r.V[i] * row));
                f = Add(Phi[i], f, V[i] * row);
                Write(result, i, j, fr);
            }

            for (var i = b.Rows - 1; i >= 0; i--)
            {
                var row = Read(b, i, j);
                Write(result, i, j, Add(r.V[i], h, Add(V[i], hr, Read(result, i, j))));
                hr = Add(Phi[i], hr, r.Phi[i] * (row + h));
                h = Add(Phi[i], h, Phi[i] * row);
            }
        }
    }

    /// <summary>A_rs·B, by the product rule once more.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MultiplySecond(Semiseparable r, Semiseparable s, Semiseparable rs, Matrix b, Matrix result)
    {
        for (var j = 0; j < b.Columns; j += 2)
        {
            Pair f = default, fr = default, fs = default, frs = default;
            for (var i = 0; i < b.Rows; i++)
            {
                var row = Read(b, i, j);
                frs = Add(Phi[i], frs, Add(r.Phi[i], fs, Add(s.Phi[i], fr, Add(rs.Phi[i], f, rs.V[i] * row))));
                fr = Add(Phi[i], fr, Add(r.Phi[i], f, r.V[i] * row));
                fs = Add(Phi[i], fs, Add(s.Phi[i], f, s.V[i] * row));
                f = Add(Phi[i], f, V[i] * row);
                Write(result, i, j, frs);
            }

            Pair h = default, hr = default, hs = default, hrs = default;
            for (var i = b.Rows - 1; i >= 0; i--)
            {
                var sum = Read(b, i, j) + h;
                var above = Add(rs.V[i], h, Add(r.V[i], hs, Add(s.V[i], hr, V[i] * hrs)));
                Write(result, i, j, Read(result, i, j) + above);
                hrs = Add(Phi[i], hrs, Add(r.Phi[i], hs, Add(s.Phi[i], hr, rs.Phi[i] * sum)));
                hr = Add(Phi[i], hr, r.Phi[i] * sum);
                hs = Add(Phi[i], hs, s.Phi[i] * sum);
                h = Phi[i] * sum;
            }
        }
    }

    /// <summary>scale·x + y.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Pair Add(double scale, Pair x, Pair y) => Pairs.MultiplyAddEstimate(Pairs.Create(scale), x, y);

    /// <summary>Two neighbouring entries, or the last of a row and a zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Pair Read(in Matrix a, int i, int j) =>
        j + 1 < a.Columns ? Pairs.Create(a.Data, a.Offset + (i * a.Stride) + j) : Pairs.CreateScalar(a[i, j]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Write(Matrix a, int i, int j, Pair pair)
    {
        if (j + 1 < a.Columns)
        {
            Pairs.CopyTo(pair, a.Data, a.Offset + (i * a.Stride) + j);
        }
        else
        {
            a[i, j] = pair[0];
        }
    }
}
