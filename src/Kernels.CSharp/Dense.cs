using System.Runtime.CompilerServices;

namespace MixedModels.Kernels;

/// <summary>Products and factorisations. An output never overlaps an input, unless the call works in place.</summary>
/// <remarks>Shapes are checked here, once, before any pointer is used.</remarks>
internal static unsafe class Dense
{
    /// <summary>x′y, over the length of x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Execution run = default)
    {
        fixed (double* px = x, py = y[..x.Length])
        {
            return run.Kernels.Dot(px, py, x.Length);
        }
    }

    /// <summary>y += a·x, over the length of x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(double a, ReadOnlySpan<double> x, Span<double> y, Execution run = default)
    {
        fixed (double* px = x, py = y[..x.Length])
        {
            run.Kernels.AddScaled(a, px, py, x.Length);
        }
    }

    /// <summary>C = α·AB + β·C. With β = 0, C is not read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(double alpha, Matrix a, Matrix b, double beta, Matrix c, Execution run = default)
    {
        fixed (double* pa = a.Data, pb = b.Data, pc = c.Data)
        {
            View left = View.Of(a, pa, c.Rows, a.Columns), right = View.Of(b, pb, a.Columns, c.Columns);
            Product.Full(run, alpha, left, right, beta, View.Of(c, pc, c.Rows, c.Columns));
        }
    }

    /// <summary>C = α·A′B + β·C.</summary>
    public static void TransposeMultiply(
        double alpha, Matrix a, Matrix b, double beta, Matrix c, Execution run = default)
    {
        fixed (double* pa = a.Data, pb = b.Data, pc = c.Data)
        {
            View left = View.Of(a, pa, a.Rows, c.Rows), right = View.Of(b, pb, a.Rows, c.Columns);
            Product.Full(run, alpha, left.Transposed, right, beta, View.Of(c, pc, c.Rows, c.Columns));
        }
    }

    /// <summary>C = α·AB′ + β·C.</summary>
    public static void MultiplyTransposed(
        double alpha, Matrix a, Matrix b, double beta, Matrix c, Execution run = default)
    {
        fixed (double* pa = a.Data, pb = b.Data, pc = c.Data)
        {
            View left = View.Of(a, pa, c.Rows, a.Columns), right = View.Of(b, pb, c.Columns, a.Columns);
            Product.Full(run, alpha, left, right.Transposed, beta, View.Of(c, pc, c.Rows, c.Columns));
        }
    }

    /// <summary>C = α·A′A + β·C, for a symmetric C. Both triangles are written.</summary>
    public static void ColumnGram(double alpha, Matrix a, double beta, Matrix c, Execution run = default)
    {
        fixed (double* pa = a.Data, pc = c.Data)
        {
            Gram(run, alpha, View.Of(a, pa, a.Rows, c.Rows).Transposed, beta, Square(c, pc));
        }
    }

    /// <summary>C = α·AA′ + β·C, for a symmetric C. Both triangles are written.</summary>
    public static void RowGram(double alpha, Matrix a, double beta, Matrix c, Execution run = default)
    {
        fixed (double* pa = a.Data, pc = c.Data)
        {
            Gram(run, alpha, View.Of(a, pa, c.Rows, a.Columns), beta, Square(c, pc));
        }
    }

    /// <summary>B = A′.</summary>
    public static void Transpose(Matrix a, Matrix b)
    {
        fixed (double* pa = a.Data, pb = b.Data)
        {
            Copying.Copy(View.Of(a, pa, a.Rows, a.Columns), View.Of(b, pb, a.Columns, a.Rows).Transposed);
        }
    }

    /// <summary>Replaces A, read from its lower triangle, by L with LL′ = A and zeros above the diagonal.</summary>
    /// <returns>
    /// The least ratio of a pivot to its diagonal entry; 0, and no factor, unless A is positive definite.
    /// </returns>
    public static double Cholesky(Matrix a, Execution run = default)
    {
        fixed (double* pa = a.Data)
        {
            return CholeskyFactor.Compute(run, Square(a, pa));
        }
    }

    /// <summary>Replaces B by L⁻¹B.</summary>
    public static void SolveLower(Matrix l, Matrix b, Execution run = default)
    {
        fixed (double* pl = l.Data, pb = b.Data)
        {
            Triangular.Solve(run, Square(l, pl), View.Of(b, pb, l.Rows, b.Columns));
        }
    }

    /// <summary>Replaces B by L⁻ᵀB.</summary>
    public static void SolveLowerTransposed(Matrix l, Matrix b, Execution run = default)
    {
        fixed (double* pl = l.Data, pb = b.Data)
        {
            Triangular.SolveTransposed(run, Square(l, pl), View.Of(b, pb, l.Rows, b.Columns));
        }
    }

    /// <summary>Replaces L by L⁻¹.</summary>
    public static void InvertLower(Matrix l, Execution run = default)
    {
        fixed (double* pl = l.Data)
        {
            Triangular.Invert(run, Square(l, pl), isProduct: false);
        }
    }

    /// <summary>Replaces L by both triangles of (LL′)⁻¹.</summary>
    public static void InvertFromCholesky(Matrix l, Execution run = default)
    {
        fixed (double* pl = l.Data)
        {
            Triangular.Invert(run, Square(l, pl), isProduct: true);
        }
    }

    /// <summary>
    /// Updates the upper triangular R so that R′R grows by AA′, by Householder reflections. A has a row for each of
    /// R's columns, and is overwritten. R's diagonal may take either sign.
    /// </summary>
    public static void UpdateQr(Matrix r, Matrix a, Execution run = default)
    {
        fixed (double* pr = r.Data, pa = a.Data)
        {
            Householder.Update(run, Square(r, pr), View.Of(a, pa, r.Rows, a.Columns));
        }
    }

    private static View Square(in Matrix a, double* pinned) => View.Of(a, pinned, a.Rows, a.Rows);

    private static void Gram(in Execution run, double alpha, in View a, double beta, in View c)
    {
        Product.Lower(run, alpha, a, a.Transposed, beta, c);
        Copying.CopyBelowDiagonal(c, c.Transposed);
    }
}
