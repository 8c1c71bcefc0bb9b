using static MixedModels.Kernels.Tests.Operands;

namespace MixedModels.Kernels.Tests;

public class FactorisationTests
{
    private static readonly int[] Orders = [.. Enumerable.Range(1, 34), 55, 67, 131];

    [Theory]
    [ClassData(typeof(Widths))]
    public void CholeskyEqualsMathNet(int bits)
    {
        var operands = new Operands(4);
        foreach (var order in Orders.Append(411))
        {
            var a = operands.Definite(order);
            var expected = a.Cholesky().Factor;
            var actual = operands.LowerOf(a);
            var ratio = Dense.Cholesky(actual, AtWidth(bits));
            AssertEqual(expected, actual);
            Assert.Equal(expected.Diagonal().PointwisePower(2).PointwiseDivide(a.Diagonal()).Min(), ratio, 1e-12);
        }
    }

    [Theory]
    [InlineData(-1.0)]
    [InlineData(0.0)]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void CholeskyRefusesABadPivotAnywhere(double entry)
    {
        var operands = new Operands(5);
        foreach (var (order, place) in new[] { (1, 0), (7, 6), (60, 0), (60, 30), (60, 59), (450, 200) })
        {
            var a = operands.From(operands.Definite(order));
            a[place, place] = entry;
            Assert.Equal(0, Dense.Cholesky(a));
        }
    }

    [Theory]
    [ClassData(typeof(Widths))]
    public void SolvesUndoMathNetsProducts(int bits)
    {
        var operands = new Operands(6);
        foreach (var order in Orders)
        {
            var l = operands.Definite(order).Cholesky().Factor;
            foreach (var columns in new[] { 0, 1, operands.Pick(2, 3, 4, 5, 7), operands.Pick(9, 13, 25, 193) })
            {
                var x = ToReference(operands.General(order, columns));
                Matrix b = operands.From(l * x), c = operands.From(l.Transpose() * x);
                Dense.SolveLower(operands.LowerOf(l), b, AtWidth(bits));
                Dense.SolveLowerTransposed(operands.LowerOf(l), c, AtWidth(bits));
                AssertEqual(x, b);
                AssertEqual(x, c);
            }
        }
    }

    [Theory]
    [ClassData(typeof(Widths))]
    public void InversesEqualMathNet(int bits)
    {
        var operands = new Operands(7);
        foreach (var order in Orders.Append(261))
        {
            var a = operands.Definite(order);
            var l = a.Cholesky().Factor;
            Matrix lower = operands.LowerOf(l), whole = operands.LowerOf(l);
            Dense.InvertLower(lower, AtWidth(bits));
            Dense.InvertFromCholesky(whole, AtWidth(bits));
            AssertEqual(l.Inverse(), lower);
            AssertEqual(a.Inverse(), whole);
        }
    }

    [Theory]
    [ClassData(typeof(Widths))]
    public void UpdatedQrEqualsMathNetUpToSigns(int bits)
    {
        var operands = new Operands(8);
        foreach (var order in Orders)
        {
            var start = operands.Definite(order).Cholesky().Factor.Transpose();
            var a = operands.General(order, operands.Pick(1, 5, 17, 63, 256));
            var expected = start.Stack(ToReference(a).Transpose()).QR().R;
            var r = operands.From(start);
            Dense.UpdateQr(r, a, AtWidth(bits));
            AssertEqual(expected.MapIndexed((i, _, value) => value * Math.Sign(expected[i, i] * r[i, i])), r);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(17)]
    [InlineData(256)]
    public void UpdatedQrKeepsTheCrossProductsOfDependentColumns(int length)
    {
        var operands = new Operands(9);
        var few = operands.General(3, length);
        var a = operands.Fill(150, length, (i, j) => i % 7 == 0 ? 0 : few[i % 3, j] * (1 + (i / 10.0)));
        var expected = ToReference(a).TransposeAndMultiply(ToReference(a));
        var r = new Matrix(150, 150);
        Dense.UpdateQr(r, a);
        AssertEqual(expected, operands.From(ToReference(r).TransposeThisAndMultiply(ToReference(r))));
    }
}
