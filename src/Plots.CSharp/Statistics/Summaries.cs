namespace MixedModels.Plotting;

/// <summary>Ways to reduce many values to few.</summary>
internal static class Summaries
{
    private const int MostDistinct = 40;
    private const int MostBins = 20;
    private const int LeastInBin = 10;

    /// <summary>
    /// The items in ascending groups: one for each value where there are few, and otherwise bins of about equal
    /// counts, which never split a tie. With a growth above 1, each bin holds about so many times the one before.
    /// </summary>
    public static List<T[]> Bins<T>(IEnumerable<T> items, Func<T, double> value, out bool isExact, double growth = 1)
    {
        T[][] ties = [.. items.GroupBy(value).OrderBy(tie => tie.Key).Select(tie => tie.ToArray())];
        isExact = ties.Length <= MostDistinct;
        if (isExact)
        {
            return [.. ties];
        }

        var total = ties.Sum(tie => tie.Length);
        var shares = Enumerable.Range(0, MostBins).Sum(bin => Math.Pow(growth, bin));
        var (wanted, filling) = (Math.Max(LeastInBin, (double)total / shares), new List<T>());
        List<T[]> bins = [];
        foreach (var tie in ties)
        {
            filling.AddRange(tie);
            total -= tie.Length;
            if (total == 0 || (filling.Count >= wanted && total >= wanted / 2))
            {
                bins.Add([.. filling]);
                (wanted, filling) = (wanted * growth, []);
            }
        }

        return bins;
    }

    /// <summary>At most so many of the items, evenly spaced, with the first and the last.</summary>
    public static T[] Spread<T>(T[] items, int most) =>
        items.Length <= most
            ? items
            :
            [
                .. Enumerable
                    .Range(0, most)
                    .Select(place => items[(int)Math.Round(place * (items.Length - 1.0) / (most - 1))]),
            ];

    /// <summary>The normal quantile at each rank, by Blom's rule up to ten values and Hazen's above, as in R.</summary>
    public static double[] NormalScores(int count)
    {
        var shift = count <= 10 ? 0.375 : 0.5;
        return
        [
            .. Enumerable
                .Range(1, count)
                .Select(rank => -Distributions.normalUpperQuantile((rank - shift) / (count + 1 - (2 * shift)))),
        ];
    }

    /// <summary>The line through the quartiles of a sample and of the normal distribution.</summary>
    public static (double Intercept, double Slope) QuartileLine(double[] sorted)
    {
        double Quantile(double p) => MathNet.Numerics.Statistics.SortedArrayStatistics.QuantileCustom(
            sorted, p, MathNet.Numerics.Statistics.QuantileDefinition.R7);
        var (lower, upper) = (Quantile(0.25), Quantile(0.75));
        return ((lower + upper) / 2, (upper - lower) / (2 * Distributions.normalUpperQuantile(0.25)));
    }

    /// <summary>One of the points in each cell of a grid over them all, and the count in that cell.</summary>
    public static (DataPoint Point, int Count)[] Cells(DataPoint[] points, int across, int down)
    {
        Func<DataPoint, int> Cell(Func<DataPoint, double> value, int cells)
        {
            var (min, max) = (points.Min(value), points.Max(value));
            return point => max > min ? (int)((value(point) - min) / (max - min) * cells) : 0;
        }

        var (column, row) = (Cell(point => point.X, across), Cell(point => point.Y, down));
        return
        [
            .. points
                .AggregateBy(
                    point => (column(point), row(point)),
                    (Point: default(DataPoint), Count: 0),
                    (cell, point) => (point, cell.Count + 1))
                .Select(cell => cell.Value),
        ];
    }
}
