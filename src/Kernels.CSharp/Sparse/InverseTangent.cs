namespace MixedModels.Kernels;

/// <summary>
/// Derivatives of a selected inverse in one direction at a time, each at a few times the cost of the inverse.
/// </summary>
/// <remarks>
/// With G block-diagonal by nodes, log|I + GA| has the gradients S = (G⁻¹ + A)⁻¹ in A and T = (A⁻¹ + G)⁻¹ in G.
/// They are differentiated at G = I, along dG = H and dA, through each step of the elimination. In the notation of
/// <see cref="SelectedInverse"/>, with N = I − W and dA updated as A is by earlier supernodes:
/// <code>
/// dA_RR −= FK′ + KF′            F = dA_RJ + K(H − dA_JJ)/2
/// dK = E + KH                   E = (dA_RJ − K dA_JJ)W − KHN
/// dS_RJ = −dS_RR K − S_RR dK
/// dS_JJ = W(H − dA_JJ)W − dK′S_RJ − K′dS_RJ
/// dT_JJ = W dA_JJ W − NHN + E′S_RJ + S_JR E − K′dS_RR K
/// </code>
/// No step takes a small number as the difference of large ones where a column of A is tiny and H is huge.
/// </remarks>
internal sealed class InverseTangent
{
    private readonly SelectedInverse inverse;
    private readonly SparsePattern pattern;
    private readonly Execution run;
    private readonly double[] cornerInverses;
    private readonly double[] complements;

    public InverseTangent(SelectedInverse inverse, Execution run)
    {
        (this.inverse, this.run, pattern) = (inverse, run, inverse.Factor.Pattern);
        cornerInverses = [.. inverse.Factor.Values];
        complements = new double[pattern.Order];
        for (var s = 0; s < pattern.Count; s++)
        {
            var w = pattern.Corner(cornerInverses, s);
            Dense.InvertFromCholesky(w, run);
            inverse.DiagonalComplement(s, w, default, complements.AsSpan(pattern.First(s), w.Rows));
        }
    }

    /// <summary>Replaces dA by dS, and returns dT's diagonal blocks.</summary>
    /// <param name="h">
    /// H's blocks, laid out as <see cref="SelectedInverse.Complement"/> is, and as the result is.
    /// </param>
    /// <param name="values">The lower triangle of dA.</param>
    public Matrix Differentiate(Matrix h, double[] values)
    {
        var exchange = new PanelExchange(pattern, run);
        double[] f = new double[pattern.PanelEntries], e = new double[f.Length], dk = new double[f.Length];
        for (var s = 0; s < pattern.Count; s++)
        {
            exchange.Pull(s, f, inverse.Multipliers, values);
            exchange.Pull(s, inverse.Multipliers, f, values);
            Forwards(s, h, values, pattern.Panel(f, s), pattern.Panel(e, s), pattern.Panel(dk, s));
        }

        // F's memory now gathers −dS_RR K, and dA's panels gather −S_RR dK.
        Array.Clear(f);
        Array.Clear(values, 0, pattern.PanelEntries);
        var dt = new Matrix(pattern.Order, pattern.LargestNode);
        for (var s = pattern.Count - 1; s >= 0; s--)
        {
            Backwards(s, h, values, pattern.Panel(f, s), pattern.Panel(e, s), pattern.Panel(dk, s), dt);
            exchange.Push(s, values, inverse.Multipliers, f);
            exchange.Push(s, inverse.Values, dk, values);
        }

        return dt;
    }

    private static void Add(double scale, Matrix x, Matrix sum)
    {
        var size = x.Rows * x.Columns;
        Dense.AddScaled(scale, x.Data.AsSpan(x.Offset, size), sum.Data.AsSpan(sum.Offset, size));
    }

    private void Forwards(int s, Matrix h, double[] values, Matrix f, Matrix e, Matrix dk)
    {
        Matrix corner = pattern.Corner(values, s), k = pattern.Panel(inverse.Multipliers, s);
        for (var i = 0; i < corner.Rows; i++)
        {
            for (var j = 0; j < i; j++)
            {
                corner[j, i] = corner[i, j];
            }
        }

        if (k.Rows == 0)
        {
            return;
        }

        Matrix panel = pattern.Panel(values, s), kh = TimesBlocks(s, k, h);
        Add(0.5, panel, f);
        Add(0.5, kh, f);
        Dense.Multiply(-1, k, corner, 1, panel, run);
        Add(0.5, panel, f);
        Dense.Multiply(1, panel, pattern.Corner(cornerInverses, s), 0, e, run);
        Dense.Multiply(-1, kh, CornerComplement(s), 1, e, run);
        Add(1, e, dk);
        Add(1, kh, dk);
    }

    private void Backwards(int s, Matrix h, double[] values, Matrix pushed, Matrix e, Matrix dk, Matrix dt)
    {
        Matrix corner = pattern.Corner(values, s), panel = pattern.Panel(values, s);
        Matrix k = pattern.Panel(inverse.Multipliers, s), below = pattern.Panel(inverse.Values, s);
        Matrix w = pattern.Corner(cornerInverses, s), wa = new(w.Rows, w.Rows), n = CornerComplement(s);
        Dense.Multiply(1, w, corner, 0, wa, run);
        var nh = TimesBlocks(s, n, h);
        foreach (var node in pattern.Supernodes[s])
        {
            int size = pattern.NodeSizes[node], first = pattern.NodeColumns[node] - pattern.First(s);
            Matrix Own(Matrix x) => x.Slice(0, first, x.Rows, size);
            var block = dt.Slice(pattern.NodeColumns[node], 0, size, size);
            Dense.MultiplyTransposed(1, wa.RowRange(first, size), w.RowRange(first, size), 0, block);
            Dense.MultiplyTransposed(-1, nh.RowRange(first, size), n.RowRange(first, size), 1, block);
            Dense.TransposeMultiply(1, Own(e), Own(below), 1, block);
            Dense.TransposeMultiply(1, Own(below), Own(e), 1, block);
            Dense.TransposeMultiply(1, Own(k), Own(pushed), 1, block);
        }

        Add(1, pushed, panel);
        Add(-1, TimesBlocks(s, w, h), wa);
        Dense.Multiply(-1, wa, w, 0, corner, run);
        Dense.TransposeMultiply(-1, dk, below, 1, corner, run);
        Dense.TransposeMultiply(-1, k, panel, 1, corner, run);

        // Rounding errors lie along A's null space on one side. Their mean still does, and one triangle would not.
        for (var i = 0; i < corner.Rows; i++)
        {
            for (var j = 0; j < i; j++)
            {
                corner[i, j] = corner[j, i] = (corner[i, j] + corner[j, i]) / 2;
            }
        }
    }

    /// <summary>N.</summary>
    private Matrix CornerComplement(int s)
    {
        var n = new Matrix(pattern.Width(s), pattern.Width(s));
        Add(-1, pattern.Corner(cornerInverses, s), n);
        for (var j = 0; j < n.Rows; j++)
        {
            n[j, j] = complements[pattern.First(s) + j];
        }

        return n;
    }

    /// <summary>XH, over a supernode's columns.</summary>
    private Matrix TimesBlocks(int s, Matrix x, Matrix h)
    {
        var product = new Matrix(x.Rows, x.Columns);
        foreach (var node in pattern.Supernodes[s])
        {
            int size = pattern.NodeSizes[node], first = pattern.NodeColumns[node] - pattern.First(s);
            var block = h.Slice(pattern.NodeColumns[node], 0, size, size);
            Dense.Multiply(1, x.Slice(0, first, x.Rows, size), block, 0, product.Slice(0, first, x.Rows, size));
        }

        return product;
    }
}
