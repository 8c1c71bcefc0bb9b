namespace MixedModels.Plotting;

/// <summary>The correlation at one lag, or in one bin of lags.</summary>
internal readonly record struct LagCorrelation(double Lag, double Empirical, double Fitted, int Pairs);

/// <summary>Correlations between the rows of a subject, by how far apart they are.</summary>
internal sealed class Lags(Fit fit)
{
    private const int MostPairs = 200_000;

    private readonly Func<int, int, double> covariance = Covariance(fit);

    /// <summary>Whether there were too many pairs to use them all.</summary>
    public bool IsSampled { get; private set; }

    public bool IsBinned { get; private set; }

    /// <summary>V between two of the rows used.</summary>
    public static Func<int, int, double> Covariance(Fit fit)
    {
        var between = Marginal.between(fit.Fitted.Covariance, fit.Fitted.Point.Theta);
        return (a, b) => between.Invoke(a).Invoke(b);
    }

    /// <summary>
    /// Over the pairs at a lag, with z the marginal residual over its fitted standard deviation, the empirical
    /// correlation is Σ z₁z₂ / √(Σ z₁² Σ z₂²). The fitted one is the mean of the same pairs' correlations in V.
    /// </summary>
    /// <param name="series">Each subject's rows, in the order of time.</param>
    /// <param name="distance">The lag between two rows.</param>
    public LagCorrelation[] Of(int[][] series, Func<int, int, double> distance)
    {
        var (used, errors) = (fit.UsedRows, fit.Residuals().Marginal);
        var deviations = series
            .SelectMany(rows => rows)
            .ToDictionary(row => row, row => Math.Sqrt(covariance(row, row)));
        double Z(int row) => errors[used[row]] / deviations[row];

        // In single precision, so that 0.3 - 0.2 and 0.2 - 0.1 are one lag. Short lags tell the most, so their
        // bins are the narrowest.
        var bins = Summaries.Bins(
            Pairs(series),
            pair => (float)distance(pair.A, pair.B),
            out var isExact,
            growth: 1.35);
        IsBinned |= !isExact;
        return
        [
            .. bins.Select(pairs => new LagCorrelation(
                pairs.Average(pair => distance(pair.A, pair.B)),
                pairs.Sum(pair => Z(pair.A) * Z(pair.B))
                    / Math.Sqrt(pairs.Sum(pair => Z(pair.A) * Z(pair.A)) * pairs.Sum(pair => Z(pair.B) * Z(pair.B))),
                pairs.Average(pair => covariance(pair.A, pair.B) / (deviations[pair.A] * deviations[pair.B])),
                pairs.Length)),
        ];
    }

    /// <summary>All pairs, or else a seeded sample, found by geometric skips so that its cost is bounded.</summary>
    private IEnumerable<(int A, int B)> Pairs(int[][] series)
    {
        var share = MostPairs / series.Sum(rows => rows.Length * (rows.Length - 1.0) / 2);
        IsSampled |= share < 1;
        var random = new Random(1);
        long Skip() => share >= 1 ? 0 : (long)(Math.Log(1 - random.NextDouble()) / Math.Log(1 - share));
        foreach (var rows in series)
        {
            for (var first = 0; first < rows.Length; first++)
            {
                for (var second = first + 1 + Skip(); second < rows.Length; second += 1 + Skip())
                {
                    yield return (rows[first], rows[second]);
                }
            }
        }
    }
}
