namespace MixedModels.Kernels;

/// <summary>Products and factorisations. An output never overlaps an input, unless the call works in place.</summary>
internal static class Dense
{
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        var sum = 0.0;
        for (var i = 0; i < x.Length; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }

    /// <summary>y += a·x.</summary>
    public static void AddScaled(double a, ReadOnlySpan<double> x, Span<double> y)
    {
        for (var i = 0; i < x.Length; i++)
        {
            y[i] += a * x[i];
        }
    }

    /// <summary>C = α·AB + β·C. With β = 0, C is not read.</summary>
    public static void Multiply(double alpha, Matrix a, Matrix b, double beta, Matrix c) =>
        Product(alpha, a.Columns, (i, k) => a[i, k], (k, j) => b[k, j], beta, c);

    /// <summary>C = α·A′B + β·C.</summary>
    public static void TransposeMultiply(double alpha, Matrix a, Matrix b, double beta, Matrix c) =>
        Product(alpha, a.Rows, (i, k) => a[k, i], (k, j) => b[k, j], beta, c);

    /// <summary>C = α·AB′ + β·C.</summary>
    public static void MultiplyTransposed(double alpha, Matrix a, Matrix b, double beta, Matrix c) =>
        Product(alpha, a.Columns, (i, k) => a[i, k], (k, j) => b[j, k], beta, c);

    /// <summary>C = α·A′A + β·C, for a symmetric C. Both triangles are written.</summary>
    public static void ColumnGram(double alpha, Matrix a, double beta, Matrix c) =>
        TransposeMultiply(alpha, a, a, beta, c);

    /// <summary>C = α·AA′ + β·C, for a symmetric C. Both triangles are written.</summary>
    public static void RowGram(double alpha, Matrix a, double beta, Matrix c) =>
        MultiplyTransposed(alpha, a, a, beta, c);

    /// <summary>Replaces A, read from its lower triangle, by L with LL′ = A and zeros above the diagonal.</summary>
    /// <returns>The least ratio of a pivot to its diagonal entry; 0, and no factor, unless A is positive definite.</returns>
    public static double Cholesky(Matrix a)
    {
        var tolerance = 1.0;
        for (var i = 0; i < a.Rows; i++)
        {
            for (var j = 0; j < i; j++)
            {
                a[i, j] = (a[i, j] - Dot(a.Row(i)[..j], a.Row(j))) / a[j, j];
            }

            var pivot = a[i, i] - Dot(a.Row(i)[..i], a.Row(i));
            if (!(pivot > 0 && double.IsFinite(pivot)))
            {
                return 0;
            }

            tolerance = Math.Min(tolerance, pivot / a[i, i]);
            a[i, i] = Math.Sqrt(pivot);
            a.Row(i)[(i + 1)..].Clear();
        }

        return tolerance;
    }

    /// <summary>Replaces B by L⁻¹B.</summary>
    public static void SolveLower(Matrix l, Matrix b)
    {
        for (var i = 0; i < l.Rows; i++)
        {
            for (var k = 0; k < i; k++)
            {
                AddScaled(-l[i, k], b.Row(k), b.Row(i));
            }

            Divide(b.Row(i), l[i, i]);
        }
    }

    /// <summary>Replaces B by L⁻ᵀB.</summary>
    public static void SolveLowerTransposed(Matrix l, Matrix b)
    {
        for (var i = l.Rows - 1; i >= 0; i--)
        {
            for (var k = i + 1; k < l.Rows; k++)
            {
                AddScaled(-l[k, i], b.Row(k), b.Row(i));
            }

            Divide(b.Row(i), l[i, i]);
        }
    }

    /// <summary>Replaces L, with zeros above its diagonal, by L⁻¹.</summary>
    public static void InvertLower(Matrix l)
    {
        var inverse = new Matrix(l.Rows, l.Rows);
        for (var i = 0; i < l.Rows; i++)
        {
            inverse[i, i] = 1;
        }

        SolveLower(l, inverse);
        inverse.CopyTo(l);
    }

    /// <summary>Replaces L, with zeros above its diagonal, by both triangles of (LL′)⁻¹.</summary>
    public static void InvertFromCholesky(Matrix l)
    {
        InvertLower(l);
        ColumnGram(1, l.Copy(), 0, l);
    }

    /// <summary>
    /// Updates the upper triangular R so that R′R grows by AA′, by Householder reflections. A has a row for each of
    /// R's columns, and is overwritten. R's diagonal may take either sign.
    /// </summary>
    public static void UpdateQr(Matrix r, Matrix a)
    {
        for (var j = 0; j < r.Rows; j++)
        {
            var below = Dot(a.Row(j), a.Row(j));
            if (below == 0)
            {
                continue;
            }

            var norm = -Math.CopySign(Math.Sqrt((r[j, j] * r[j, j]) + below), r[j, j]);
            var head = r[j, j] - norm;
            r[j, j] = norm;
            for (var k = j + 1; k < r.Rows; k++)
            {
                var step = ((head * r[j, k]) + Dot(a.Row(j), a.Row(k))) / (norm * head);
                r[j, k] += step * head;
                AddScaled(step, a.Row(j), a.Row(k));
            }
        }
    }

    private static void Divide(Span<double> x, double divisor)
    {
        foreach (ref var value in x)
        {
            value /= divisor;
        }
    }

    private static void Product(
        double alpha, int depth, Func<int, int, double> a, Func<int, int, double> b, double beta, Matrix c)
    {
        for (var i = 0; i < c.Rows; i++)
        {
            for (var j = 0; j < c.Columns; j++)
            {
                var sum = 0.0;
                for (var k = 0; k < depth; k++)
                {
                    sum += a(i, k) * b(k, j);
                }

                c[i, j] = (alpha * sum) + (beta == 0 ? 0 : beta * c[i, j]);
            }
        }
    }
}
