namespace MixedModels.Kernels.Tests;

/// <summary>
/// Seeded matrices, each a strided slice inside a border of NaNs that shows any read or write outside it.
/// </summary>
internal sealed class Operands(int seed)
{
    private readonly Random random = new(seed);

    public static Execution AtWidth(int bits) => new() { Kernels = Microkernels.OfWidth(bits) };

    public static Reference ToReference(Matrix a) => Reference.Build.Dense(a.Rows, a.Columns, (i, j) => a[i, j]);

    public static void AssertEqual(Reference expected, Matrix actual)
    {
        var tolerance = 1e-12 * Math.Max(1, expected.Enumerate().Select(Math.Abs).DefaultIfEmpty().Max());
        Assert.Equal((expected.RowCount, expected.ColumnCount), (actual.Rows, actual.Columns));
        foreach (var (i, j, value) in expected.EnumerateIndexed())
        {
            if (!(Math.Abs(value - actual[i, j]) <= tolerance))
            {
                Assert.Fail($"Entry ({i}, {j}) of {actual.Rows} by {actual.Columns} is {actual[i, j]}, not {value}.");
            }
        }

        Assert.Equal(actual.Rows * actual.Columns, actual.Data.Count(value => !IsBorder(value)));
    }

    public int Pick(params int[] choices) => choices[random.Next(choices.Length)];

    public Matrix From(Reference values) => Fill(values.RowCount, values.ColumnCount, values.At);

    public Matrix General(int rows, int columns) => Fill(rows, columns, (_, _) => (2 * random.NextDouble()) - 1);

    /// <summary>A well-conditioned positive definite matrix.</summary>
    public Reference Definite(int order)
    {
        var a = ToReference(General(order, order));
        return a + a.Transpose() + Reference.Build.DenseDiagonal(order, 2 + (4 * Math.Sqrt(order)));
    }

    /// <summary>A lower triangle with NaNs above it.</summary>
    public Matrix LowerOf(Reference a) => Fill(a.RowCount, a.RowCount, (i, j) => j <= i ? a[i, j] : double.NaN);

    public Matrix Fill(int rows, int columns, Func<int, int, double> entry)
    {
        int stride = columns + Pick(0, 0, 1, 9), offset = 8 + random.Next(8);
        var data = new double[offset + (rows * stride) + 8];
        Array.Fill(data, Border);
        var matrix = new Matrix(data, offset, rows, columns, stride);
        for (var i = 0; i < rows; i++)
        {
            for (var j = 0; j < columns; j++)
            {
                matrix[i, j] = entry(i, j);
            }
        }

        return matrix;
    }

    // A signalling NaN: arithmetic quiets it, so even adding to the border in place shows.
    private static double Border => BitConverter.Int64BitsToDouble(0x7FF0_0000_0000_0001);

    private static bool IsBorder(double value) =>
        BitConverter.DoubleToInt64Bits(value) == BitConverter.DoubleToInt64Bits(Border);
}

/// <summary>Every vector width, in bits.</summary>
public sealed class Widths : TheoryData<int>
{
    public Widths() => AddRange(64, 128, 256, 512);
}
