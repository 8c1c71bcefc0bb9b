using MixedModels.Kernels;

namespace MixedModels.Benchmarks;

/// <summary>One operation at one size, by our kernels and by OpenBLAS.</summary>
public sealed record KernelCase(string Name, double Flops, Action Ours, Action Theirs)
{
    public override string ToString() => Name;

    internal static KernelCase Product(int rows, int depth, int columns)
    {
        Matrix a = General(rows, depth), b = General(depth, columns), c = new(rows, columns);
        return new(
            $"product {rows}x{depth} by {depth}x{columns}",
            2.0 * rows * depth * columns,
            () => Dense.Multiply(1, a, b, 0, c),
            () => OpenBlas.Multiply(a, b, c));
    }

    internal static KernelCase ColumnGram(int rows, int columns)
    {
        Matrix a = General(rows, columns), c = new(columns, columns);
        return new(
            $"column Gram {rows}x{columns}",
            1.0 * rows * columns * columns,
            () => Dense.ColumnGram(1, a, 0, c),
            () => OpenBlas.ColumnGram(a, c));
    }

    internal static KernelCase RowGram(int rows, int columns)
    {
        Matrix a = General(rows, columns), c = new(rows, rows);
        return new(
            $"row Gram {rows}x{columns}",
            1.0 * rows * rows * columns,
            () => Dense.RowGram(1, a, 0, c),
            () => OpenBlas.RowGram(a, c));
    }

    internal static KernelCase Cholesky(int order) => InPlace(
        $"Cholesky {order}", Math.Pow(order, 3) / 3, Definite(order), a => Dense.Cholesky(a), OpenBlas.Cholesky);

    internal static KernelCase Inverse(int order) => InPlace(
        $"inverse {order}",
        2 * Math.Pow(order, 3) / 3,
        Root(order),
        l => Dense.InvertFromCholesky(l),
        OpenBlas.InvertFromCholesky);

    internal static KernelCase Solve(int order, int columns)
    {
        var l = Root(order);
        return InPlace(
            $"solve {order}x{columns}",
            1.0 * order * order * columns,
            General(order, columns),
            b => Dense.SolveLower(l, b),
            b => OpenBlas.SolveLower(l, b));
    }

    internal static KernelCase UpdateQr(int order, int length)
    {
        var panel = order > 100 ? 16 : 4;
        Matrix r = new(order, order), t = new(panel, order), work = new(panel, order);
        return InPlace(
            $"QR update {order}x{length}",
            2.0 * length * order * order,
            General(order, length),
            a => Dense.UpdateQr(r, a),
            a => OpenBlas.UpdateQr(r, a, t, work));
    }

    // Both sides pay for restoring the operand.
    private static KernelCase InPlace(
        string name, double flops, Matrix start, Action<Matrix> ours, Action<Matrix> theirs)
    {
        var operand = start.Copy();
        Action Restoring(Action<Matrix> operation) => () =>
        {
            start.Data.CopyTo(operand.Data, 0);
            operation(operand);
        };

        return new(name, flops, Restoring(ours), Restoring(theirs));
    }

    private static Matrix General(int rows, int columns)
    {
        var random = new Random(1);
        var values = Enumerable.Range(0, rows * columns).Select(_ => random.NextDouble() - 0.5);
        return new([.. values], 0, rows, columns, columns);
    }

    private static Matrix Definite(int order)
    {
        var a = new Matrix(order, order);
        Dense.RowGram(1, General(order, 8), 0, a);
        for (var i = 0; i < order; i++)
        {
            a[i, i]++;
        }

        return a;
    }

    private static Matrix Root(int order)
    {
        var l = Definite(order);
        Dense.Cholesky(l);
        return l;
    }
}
