using System.Runtime.InteropServices;
using MixedModels.Kernels;

namespace MixedModels.Benchmarks;

/// <summary>OpenBLAS on one thread, over whole row-major matrices. To LAPACK, each is its own transpose.</summary>
internal static class OpenBlas
{
    private const string Library = "libopenblas.so.0";
    private const int RowMajor = 101, Plain = 111, Transposed = 112, Lower = 122, NonUnit = 131, Left = 141;

    public static bool IsInstalled { get; } = Start();

    public static void Multiply(Matrix a, Matrix b, Matrix c) => cblas_dgemm(
        RowMajor, Plain, Plain, c.Rows, c.Columns, a.Columns,
        1, a.Data, a.Stride, b.Data, b.Stride, 0, c.Data, c.Stride);

    public static void ColumnGram(Matrix a, Matrix c) =>
        cblas_dsyrk(RowMajor, Lower, Transposed, c.Rows, a.Rows, 1, a.Data, a.Stride, 0, c.Data, c.Stride);

    public static void RowGram(Matrix a, Matrix c) =>
        cblas_dsyrk(RowMajor, Lower, Plain, c.Rows, a.Columns, 1, a.Data, a.Stride, 0, c.Data, c.Stride);

    public static void SolveLower(Matrix l, Matrix b) =>
        cblas_dtrsm(RowMajor, Left, Lower, Plain, NonUnit, b.Rows, b.Columns, 1, l.Data, l.Stride, b.Data, b.Stride);

    public static void Cholesky(Matrix a) => dpotrf_((byte)'L', a.Rows, a.Data, a.Stride, out _);

    public static void InvertFromCholesky(Matrix l) => dpotri_((byte)'U', l.Rows, l.Data, l.Stride, out _);

    /// <summary>The scratch matrices have a row for each reflection of a panel.</summary>
    public static void UpdateQr(Matrix r, Matrix a, Matrix t, Matrix work) =>
        dtpqrt_(a.Columns, r.Rows, 0, t.Rows, r.Data, r.Stride, a.Data, a.Stride, t.Data, t.Rows, work.Data, out _);

    private static bool Start()
    {
        var isFound = NativeLibrary.TryLoad(Library, out _);
        if (isFound)
        {
            openblas_set_num_threads(1);
        }

        return isFound;
    }

    [DllImport(Library)]
    private static extern void openblas_set_num_threads(int threads);

    [DllImport(Library)]
    private static extern void cblas_dgemm(
        int order, int transA, int transB, int m, int n, int k,
        double alpha, double[] a, int lda, double[] b, int ldb, double beta, double[] c, int ldc);

    [DllImport(Library)]
    private static extern void cblas_dsyrk(
        int order, int uplo, int trans, int n, int k,
        double alpha, double[] a, int lda, double beta, double[] c, int ldc);

    [DllImport(Library)]
    private static extern void cblas_dtrsm(
        int order, int side, int uplo, int trans, int diag, int m, int n,
        double alpha, double[] a, int lda, double[] b, int ldb);

    [DllImport(Library)]
    private static extern void dpotrf_(in byte uplo, in int n, double[] a, in int lda, out int info);

    [DllImport(Library)]
    private static extern void dpotri_(in byte uplo, in int n, double[] a, in int lda, out int info);

    [DllImport(Library)]
    private static extern void dtpqrt_(
        in int m, in int n, in int l, in int nb,
        double[] a, in int lda, double[] b, in int ldb, double[] t, in int ldt, double[] work, out int info);
}
