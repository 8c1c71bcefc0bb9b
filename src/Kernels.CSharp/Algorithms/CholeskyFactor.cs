using System.Runtime.CompilerServices;

namespace MixedModels.Kernels;

/// <summary>Cholesky's factorisation by panels, each followed by an update of the rest.</summary>
internal static unsafe class CholeskyFactor
{
    private const int Unblocked = 24;

    /// <summary>As <see cref="Dense.Cholesky"/>.</summary>
    public static double Compute(in Execution run, in View a)
    {
        var stack = stackalloc double[Scratch.OnStack];
        using var diagonal = new Scratch(stack, a.Rows);
        for (var i = 0; i < a.Rows; i++)
        {
            diagonal.Data[i] = a[i, i];
        }

        if (!Factor(run, a))
        {
            return 0;
        }

        Copying.ClearAboveDiagonal(a);
        var least = 1.0;
        for (var i = 0; i < a.Rows; i++)
        {
            var ratio = a[i, i] * a[i, i] / diagonal.Data[i];
            least = ratio < least ? ratio : least;
        }

        return least;
    }

    private static bool Factor(in Execution run, in View a) =>
        a.Rows <= Unblocked ? FactorByColumns(a) : FactorByPanels(run, a);

    private static bool FactorByPanels(in Execution run, in View a)
    {
        var width = a.Rows <= 128 ? 12 : a.Rows <= 400 ? 24 : a.Rows <= 2000 ? 96 : 192;
        var stack = stackalloc double[Scratch.OnStack];
        using var scratch = new Scratch(stack, (long)width * a.Rows);
        var j = 0;
        for (; a.Rows - j > width + 4; j += width)
        {
            int next = j + width, rest = a.Rows - next;
            View corner = a.Slice(j, j, width, width), below = a.Slice(next, j, rest, width);
            if (!Factor(run, corner))
            {
                return false;
            }

            // The solve and the update both run along the rows of the panel's transpose.
            var transposed = new View(scratch.Data, width, rest, rest);
            if (width > Unblocked)
            {
                SolvePanelInStrips(run, corner, below, transposed);
            }
            else
            {
                SolvePanel(run.Serial, corner, below, transposed);
            }

            Product.Lower(run, -1, below, transposed, 1, a.Slice(next, next, rest, rest));
        }

        return Factor(run, a.Slice(j, j, a.Rows - j, a.Rows - j));
    }

    private static void SolvePanelInStrips(Execution run, View corner, View below, View transposed) =>
        run.For(((below.Rows - 1) / Triangular.Strip) + 1, index =>
        {
            int first = index * Triangular.Strip, count = Math.Min(Triangular.Strip, below.Rows - first);
            SolvePanel(run.Serial, corner, below.RowRange(first, count), transposed.ColumnRange(first, count));
        });

    private static void SolvePanel(in Execution run, in View corner, in View below, in View transposed)
    {
        Copying.Copy(below, transposed.Transposed);
        Triangular.Solve(run, corner, transposed);
        Copying.Copy(transposed.Transposed, below);
    }

    // A column's entries do not depend on each other, so the processor overlaps their sums.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool FactorByColumns(in View a)
    {
        var (order, step) = (a.Rows, a.RowStep);
        var pivotRow = a.Data;
        for (nint j = 0; j < order; j++, pivotRow += step)
        {
            var pivot = pivotRow[j];
            for (nint k = 0; k < j; k++)
            {
                pivot -= pivotRow[k] * pivotRow[k];
            }

            if (!(pivot > 0 && pivot < double.PositiveInfinity))
            {
                return false;
            }

            pivotRow[j] = Math.Sqrt(pivot);
            var scale = 1 / pivotRow[j];
            var row = pivotRow + step;
            for (var left = order - j - 1; left > 0; left -= 2, row += 2 * step)
            {
                var other = left > 1 ? row + step : row;
                double x = row[j], y = other[j];
                for (nint k = 0; k < j; k++)
                {
                    x -= row[k] * pivotRow[k];
                    y -= other[k] * pivotRow[k];
                }

                row[j] = x * scale;
                other[j] = y * scale;
            }
        }

        return true;
    }
}
