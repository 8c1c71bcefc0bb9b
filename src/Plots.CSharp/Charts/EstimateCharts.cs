using System.Globalization;

namespace MixedModels.Plotting;

/// <summary>Means, contrasts and random effects, with their limits.</summary>
internal static class EstimateCharts
{
    private const int MostAlong = 30;

    /// <summary>Time runs along x, or else the column with the most values. The next is coloured, and the rest split panels.</summary>
    public static Figure Means(LeastSquaresMeans means)
    {
        var design = means.Analysis.Fitted.Design;
        var time = new Roles(design).TimeColumn;
        string[] Values(string column) => [.. means.Select(mean => mean.At[column]).Distinct()];
        string[] columns = [.. means.Compared.Concat(means.By).OrderByDescending(column => column == time && Values(column).Length > 1).ThenByDescending(column => Values(column).Length)];

        var measure = means.LogBase is null ? "Mean of " + design.ResponseName : "Geometric mean, back from " + design.ResponseName;
        const string Title = "Least-squares means";
        var notes = Notes(means, means.Analysis.Settings.Level);
        var split = means.GroupBy(mean => Describe(mean.At, columns.Skip(2))).ToArray();
        var colours = columns.Length > 1 ? Values(columns[1]) : [""];
        if (columns.Length == 0 || Values(columns[0]).Length > MostAlong || colours.Length > Palette.Count || split.Length > Figure.MostPanels)
        {
            return Forest(Title, measure, string.Join(", ", columns), [.. means.Select(mean => Interval.Of(string.Join(", ", columns.Select(column => mean.At[column])), mean))], Scale.Linear, [], notes);
        }

        var (x, place, areNumbers) = Axis(Values(columns[0]));
        Panel Draw(IGrouping<string, LeastSquaresMean> panel) => new(panel.Key, x, Scale.Linear, Intervals.Along(
            Array.ConvertAll(colours, colour => panel.Where(mean => columns.Length == 1 || mean.At[columns[1]] == colour)
                .Select(mean => (place(mean.At[columns[0]]), Interval.Of("", mean))).ToArray()),
            areJoined: areNumbers || columns[0] == time));
        return new(Title, columns[0], measure, [.. split.Select(Draw)])
        {
            Legend = columns.Length > 1 ? Intervals.Legend(colours.Select(colour => $"{columns[1]} = {colour}")) : [],
            Notes = notes,
        };
    }

    /// <summary>A few contrasts within each value of one column run along it. Any others are listed.</summary>
    public static Figure Contrasts(Contrast[] contrasts)
    {
        if (contrasts.Length == 0)
        {
            throw new InputException("There are no contrasts to plot. Give at least one.");
        }

        var areRatios = contrasts.All(contrast => contrast.IsRatio);
        var (title, measure) = areRatios ? ("Ratios", "Ratio") : ("Contrasts", "Estimate");
        var scale = new Scale { IsLog = areRatios };
        double[] nulls = [.. contrasts.Select(contrast => contrast.NullValue).Distinct()];
        string[] names = [.. contrasts.Select(contrast => contrast.Name).Distinct()];
        string[] notes = [.. Notes(contrasts, contrasts[0].Level), .. Adjustment(contrasts[0]), "A dashed line marks the null value."];
        if (contrasts.Any(contrast => contrast.Level != contrasts[0].Level || contrast.IsRatio != contrasts[0].IsRatio))
        {
            throw new InputException("These contrasts differ in their confidence level, or mix ratios with differences. Plot each kind alone.");
        }

        string[] columns = [.. contrasts.SelectMany(contrast => contrast.At.Keys).Distinct()];
        if (columns is [var column] && names.Length <= 3 && contrasts.All(contrast => contrast.At.Count == 1)
            && contrasts.Select(contrast => contrast.At[column]).Distinct().ToArray() is { Length: > 1 and <= MostAlong } values)
        {
            var (x, place, _) = Axis(values);
            var series = Array.ConvertAll(names, name => contrasts.Where(contrast => contrast.Name == name)
                .Select(contrast => (place(contrast.At[column]), Interval.Of(name, contrast))).ToArray());
            return new($"{title} by {column}", column, measure, [new("", x, scale, [.. nulls.Select(Segment.Level), .. Intervals.Along(series, areJoined: false)])])
            {
                Legend = Intervals.Legend(names),
                Notes = notes,
            };
        }

        Interval[] rows = [.. contrasts.Select(contrast => Interval.Of(string.Join(", ", contrast.At.Values.Append(contrast.Name)), contrast))];
        return Forest(title, measure, string.Join(", ", columns.Append("Contrast")), rows, scale, nulls, notes);
    }

    /// <summary>A panel for each effect of each factor, in order of the predictions.</summary>
    public static Figure Effects(RandomEffects effects)
    {
        var z = Distributions.normalUpperQuantile(0.025);
        var kinds = effects.GroupBy(effect => (effect.Factor, effect.Term)).ToArray();
        if (kinds.Length == 0)
        {
            throw new InputException("There are no random effects to plot. Ask for at least one.");
        }

        string[] factors = [.. effects.Select(effect => effect.Factor).Distinct()];
        var panels = kinds.Take(Figure.MostPanels).Select(kind => Intervals.Forest(
            factors.Length == 1 ? kind.Key.Term : $"{kind.Key.Factor}: {kind.Key.Term}",
            [.. kind.OrderByDescending(effect => effect.Estimate).Select(effect =>
                new Interval(effect.Level, effect.Estimate, effect.Estimate - (z * effect.StdError), effect.Estimate + (z * effect.StdError)))],
            Scale.Linear,
            [0],
            Array.IndexOf(factors, kind.Key.Factor)));
        int[] counts = [.. kinds.Select(kind => kind.Count())];
        return new("Predicted random effects", "Predicted effect", factors is [var only] ? only : "Level", [.. panels])
        {
            SharesScales = false,
            PanelHeight = counts.Max(Intervals.ForestHeight),
            Notes =
            [
                "Lines are 95% prediction intervals, of 1.96 standard errors each way.",
                .. Intervals.ForestNotes(counts.Max()),
                .. Captions.First(Figure.MostPanels, kinds.Length, "effect"),
            ],
        };
    }

    private static Figure Forest(string title, string measure, string names, Interval[] rows, Scale scale, double[] nulls, string[] notes) =>
        new(title, measure, names, [Intervals.Forest("", rows, scale, nulls)])
        {
            PanelHeight = Intervals.ForestHeight(rows.Length),
            Notes = [.. notes, .. Intervals.ForestNotes(rows.Length)],
        };

    /// <summary>Values that are all different numbers lie at those numbers.</summary>
    private static (Scale Scale, Func<string, double> Place, bool AreNumbers) Axis(string[] values)
    {
        var numbers = Array.ConvertAll(values, value => double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : double.NaN);
        return numbers.Length > 1 && numbers.All(double.IsFinite) && numbers.Distinct().Count() == numbers.Length
            ? (Scale.At(numbers), value => numbers[Array.IndexOf(values, value)], true)
            : (Scale.Of(values), value => Array.IndexOf(values, value), false);
    }

    private static string Describe(IReadOnlyDictionary<string, string> at, IEnumerable<string> columns) =>
        string.Join(", ", columns.Select(column => $"{column} = {at[column]}"));

    /// <summary>The table's own sentence on how its limits are adjusted.</summary>
    private static IEnumerable<string> Adjustment(Contrast contrast) =>
        contrast.ToReport().Tables[0].Notes.Where(note => note.Contains("adjusted", StringComparison.Ordinal));

    private static string[] Notes(IReadOnlyCollection<LinearEstimate> estimates, double level)
    {
        var absent = estimates.Count(estimate => double.IsNaN(estimate.Estimate));
        return
        [
            $"Bars are {Choices.percent(level)} confidence intervals.",
            .. Captions.If(estimates.Any(each => double.IsInfinity(each.Lower) || double.IsInfinity(each.Upper) || each is Contrast { IsRatio: true, Lower: 0 }), "They are one-sided, and run off the edge."),
            .. Captions.If(absent > 0, $"Not estimable, and so not drawn: {absent} of {estimates.Count}."),
            .. Captions.If(estimates.Count(each => double.IsNaN(each.Lower)) > absent, "An estimate with no bar has no limits."),
        ];
    }
}
