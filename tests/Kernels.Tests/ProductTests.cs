using static MixedModels.Kernels.Tests.Operands;

namespace MixedModels.Kernels.Tests;

public class ProductTests
{
    private static readonly int[] Small = [.. Enumerable.Range(0, 35), 47, 49];

    // Each crosses a limit of the blocking or the packing.
    private static readonly (int Rows, int Columns, int Depth)[] Large =
        [(131, 53, 259), (5, 771, 9), (50, 61, 530), (7, 5, 1301), (1, 300, 40), (300, 1, 40), (129, 3, 70)];

    [Theory]
    [ClassData(typeof(Widths))]
    public void VectorsEqualMathNet(int bits)
    {
        var operands = new Operands(1);
        for (var length = 0; length < 80; length++)
        {
            Matrix x = operands.General(1, length), y = operands.General(1, length);
            var dot = ToReference(x).Row(0).DotProduct(ToReference(y).Row(0));
            Assert.Equal(dot, Dense.Dot(x.Row(0), y.Row(0), AtWidth(bits)), 1e-13);

            var sum = ToReference(y) + (0.3 * ToReference(x));
            Dense.AddScaled(0.3, x.Row(0), y.Row(0), AtWidth(bits));
            AssertEqual(sum, y);
        }
    }

    [Theory]
    [ClassData(typeof(Widths))]
    public void ProductsEqualMathNet(int bits)
    {
        var operands = new Operands(2);
        var run = AtWidth(bits);
        foreach (var (rows, columns, depth) in Shapes(operands))
        {
            var a = ToReference(operands.General(rows, depth));
            var b = ToReference(operands.General(depth, columns));
            var product = depth == 0 ? Reference.Build.Dense(rows, columns) : a * b;
            Matrix left = operands.From(a), right = operands.From(b);
            Matrix leftTransposed = operands.From(a.Transpose()), rightTransposed = operands.From(b.Transpose());
            var start = ToReference(operands.General(rows, columns));
            Check(operands, product, start, (alpha, beta, c) => Dense.Multiply(alpha, left, right, beta, c, run));
            Check(operands, product, start, (alpha, beta, c) =>
                Dense.TransposeMultiply(alpha, leftTransposed, right, beta, c, run));
            Check(operands, product, start, (alpha, beta, c) =>
                Dense.MultiplyTransposed(alpha, left, rightTransposed, beta, c, run));
        }
    }

    [Theory]
    [ClassData(typeof(Widths))]
    public void GramMatricesEqualMathNet(int bits)
    {
        var operands = new Operands(3);
        var run = AtWidth(bits);
        foreach (var (order, _, depth) in Shapes(operands).Append((790, 0, 2)))
        {
            var a = ToReference(operands.General(order, depth));
            var gram = depth == 0 ? Reference.Build.Dense(order, order) : a.TransposeAndMultiply(a);
            Matrix rows = operands.From(a), columns = operands.From(a.Transpose());
            var start = operands.Definite(order);
            Check(operands, gram, start, (alpha, beta, c) => Dense.RowGram(alpha, rows, beta, c, run));
            Check(operands, gram, start, (alpha, beta, c) => Dense.ColumnGram(alpha, columns, beta, c, run));
        }
    }

    private static IEnumerable<(int Rows, int Columns, int Depth)> Shapes(Operands operands) =>
        Enumerable.Range(0, 150)
            .Select(index => (operands.Pick(Small), Small[index % Small.Length], operands.Pick(Small)))
            .Concat(Large);

    private static void Check(
        Operands operands, Reference product, Reference start, Action<double, double, Matrix> multiply)
    {
        var unread = operands.Fill(start.RowCount, start.ColumnCount, (_, _) => double.NaN);
        multiply(1, 0, unread);
        AssertEqual(product, unread);

        var updated = operands.From(start);
        multiply(-0.7, 1.3, updated);
        AssertEqual((-0.7 * product) + (1.3 * start), updated);
    }
}
