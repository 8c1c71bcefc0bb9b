namespace MixedModels.Plotting;

/// <summary>The fitted and the empirical correlation, by lag.</summary>
internal static class LagChart
{
    private const int FewPairs = 10;

    private static readonly Stroke FittedLine = new(Palette.Colour(1), 2);
    private static readonly Marker Fitted = Palette.Marker(1, 2.5);
    private static readonly Marker Empirical = Palette.Marker(0);
    private static readonly Marker Doubtful = Empirical with { IsHollow = true };

    public static Figure Of(Fit fit, string? time)
    {
        var roles = new Roles(fit.Fitted.Design);
        var (subject, series) = (roles.RequireSubjects().Name, roles.Series!);
        var (label, order, distance) = Distance(roles, series, time);
        var (lags, groups) = (new Lags(fit), Groups.Split(roles.CovarianceGroups, fit.Observations));
        var found = groups.Take(Figure.MostPanels)
            .Select(group => lags.Of(series.Gather(group.Rows.OrderBy(row => order[row])), distance))
            .ToArray();
        LagCorrelation[] all = [.. found.SelectMany(group => group)];
        if (all.Length == 0)
        {
            throw new ModelException($"No {subject} has two rows, so there are no lags. Check the subjects' column.");
        }

        var x = lags.IsBinned ? Scale.Linear : Scale.At(all.Select(lag => lag.Lag));
        var panels = groups.Zip(found, (group, own) => new Panel(group.Title, x, Scale.Linear, Marks(own)));
        Key[] keys =
        [
            new("Fitted", FittedLine, Fitted),
            new("Empirical", Marker: Empirical),
            new($"Empirical, from under {FewPairs} pairs", Marker: Doubtful),
        ];
        return new($"Correlation within {subject}, by lag", label, "Correlation", [.. panels])
        {
            Legend = all.Any(lag => lag.Pairs < FewPairs) ? keys : keys[..^1],
            Notes =
            [
                "Both are over the same pairs of rows. The empirical one is of the standardised marginal residuals.",
                .. Captions.If(lags.IsBinned, "Lags are grouped in bins."),
                .. Captions.If(lags.IsSampled, "The pairs are a random sample."),
                .. Captions.First(Figure.MostPanels, groups.Length, "group"),
            ],
        };
    }

    private static Mark[] Marks(LagCorrelation[] lags)
    {
        var fitted = Array.ConvertAll(lags, lag => new DataPoint(lag.Lag, lag.Fitted));
        var empirical = lags.GroupBy(lag => lag.Pairs < FewPairs, lag => new DataPoint(lag.Lag, lag.Empirical));
        return
        [
            Segment.Level(0),
            Segment.Level(1),
            new Line(fitted, FittedLine),
            new Dots(fitted, Fitted),
            .. empirical.Select(areFew => new Dots([.. areFew], areFew.Key ? Doubtful : Empirical)),
        ];
    }

    /// <summary>Lags are in space, or in time, or failing both in the order of each subject's rows.</summary>
    private static (string Label, double[] Order, Func<int, int, double> Distance) Distance(
        Roles roles, Groups series, string? time)
    {
        var order = new double[series.Factor.Codes.Length];
        if (time is null && roles.Places is { } places)
        {
            return ("Distance", order, (a, b) => MathNet.Numerics.Distance.Euclidean(places[a], places[b]));
        }

        var timeline = roles.Time(time);
        foreach (var (place, row) in series.Gather(Enumerable.Range(0, order.Length)).SelectMany(rows => rows.Index()))
        {
            order[row] = timeline?.Values[row] ?? place;
        }

        var unit = timeline switch
        {
            null => "rows",
            { IsDates: true } => "days",
            { Visits: null } => timeline.Name,
            _ => "steps of " + timeline.Name,
        };
        return ("Lag in " + unit, order, (a, b) => Math.Abs(order[a] - order[b]));
    }
}
