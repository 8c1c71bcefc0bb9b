using System.Numerics;

namespace MixedModels.Kernels.Tests;

public class ExecutionTests
{
    /// <summary>CI switches instruction sets off, and states in VECTOR_BITS the widest that it has left on.</summary>
    [Fact]
    public void TheDefaultKernelsAreTheWidestThatTheRuntimeAllows()
    {
        var allowed = int.TryParse(Environment.GetEnvironmentVariable("VECTOR_BITS"), out var stated) ? stated : 512;
        var bits = 64 * default(Execution).Kernels.Lanes;

        Assert.InRange(bits, 64, allowed);
        Assert.InRange(bits, Vector.IsHardwareAccelerated ? 64 * Vector<double>.Count : 64, 512);
    }

    [Fact]
    public void ResultsDoNotDependOnThreads()
    {
        var operands = new Operands(10);
        Matrix a = operands.From(operands.Definite(701)), b = operands.General(701, 401);

        double[] Compute(int threads)
        {
            var run = new Execution(threads);
            Matrix root = a.Copy(), solved = b.Copy();
            Dense.Cholesky(root, run);
            Dense.SolveLower(root, solved, run);
            Dense.SolveLowerTransposed(root, solved, run);
            Dense.InvertFromCholesky(root, run);
            Dense.Multiply(1, root, b, 1, solved, run);
            return solved.Data;
        }

        Assert.Equal(Compute(1), Compute(2));
        Assert.Equal(Compute(1), Compute(5));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void AFailureInAPieceIsNotWrapped(int threads) =>
        Assert.Throws<DivideByZeroException>(() => new Execution(threads).For(5, index => _ = 1 / (index - 3)));

    [Fact]
    public void SmallWorkAllocatesNothing()
    {
        var operands = new Operands(12);
        Matrix a = operands.From(operands.Definite(60)), root = new(60, 60), b = operands.General(60, 100);

        long Allocated()
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            a.CopyTo(root);
            Dense.RowGram(1, b, 1, root);
            Dense.Cholesky(root);
            Dense.SolveLowerTransposed(root, b);
            Dense.InvertFromCholesky(root);
            Dense.UpdateQr(root, b);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated();
        Assert.Equal(0, Allocated());
    }

    [Fact]
    public void ShapesThatDoNotConformAreRejected()
    {
        Matrix square = new(3, 3), wide = new(3, 4), tall = new(4, 3);
        Action[] calls =
        [
            () => Dense.Dot(new double[3], new double[2]),
            () => Dense.AddScaled(1, new double[3], new double[2]),
            () => Dense.Multiply(1, wide, square, 0, square),
            () => Dense.Multiply(1, square, square, 0, tall),
            () => Dense.TransposeMultiply(1, tall, square, 0, square),
            () => Dense.MultiplyTransposed(1, wide, square, 0, square),
            () => Dense.ColumnGram(1, wide, 0, square),
            () => Dense.RowGram(1, square, 0, wide),
            () => Dense.Cholesky(tall),
            () => Dense.SolveLower(square, tall),
            () => Dense.SolveLowerTransposed(wide, square),
            () => Dense.InvertLower(wide),
            () => Dense.InvertFromCholesky(tall),
            () => Dense.UpdateQr(square, tall),
        ];
        Assert.All(calls, call => Assert.ThrowsAny<ArgumentException>(call));
    }

    [Theory]
    [InlineData(1, 3, 3)]
    [InlineData(-1, 2, 2)]
    [InlineData(0, 3, 4)]
    [InlineData(6, 3, -3)]
    [InlineData(0, -1, 3)]
    [InlineData(0, 3, int.MaxValue)]
    public void AMatrixThatReachesOutsideItsArrayIsRejected(int offset, int order, int stride) =>
        Assert.Throws<ArgumentException>(() => Dense.Cholesky(new Matrix(new double[9], offset, order, order, stride)));
}
