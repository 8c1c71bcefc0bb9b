namespace MixedModels.Plotting;

/// <summary>Heat maps of correlations, and correlations by lag.</summary>
internal static class CorrelationCharts
{
    private const int MostSites = 40;
    private const int FewPairs = 10;

    public static Figure HeatMap(FittedCovariance covariance)
    {
        var matrix = covariance.Correlation;
        var axis = covariance.Factor == "" ? "Visit or row" : "Random effect";
        return HeatMap(matrix.Table(1).Title, axis, [Square.Of(matrix, "")], []);
    }

    /// <summary>R where it is all of V; otherwise V for each group's fullest subject.</summary>
    public static Figure HeatMap(Fit fit)
    {
        var (design, roles) = (fit.Fitted.Design, new Roles(fit.Fitted.Design));
        var (subjects, groups) = (SubjectsOf(roles), roles.CovarianceGroups);
        var title = $"Fitted correlation of {design.ResponseName} within {subjects.Name}";
        var visits = design.Spec.Residual is { Value: var term } ? Grouping.name(term.Sites) : null;
        if (design.Random.Length == 0)
        {
            return HeatMap(title, visits!, [.. fit.ResidualCovariance.Select(each => Square.Of(each.Correlation, groups is null ? "" : $"{groups.Name} = {each.Group}"))], []);
        }

        var (time, covariance, sites) = (roles.Time(null), Lags.Covariance(fit), design.Residual.Sites);
        List<string> shown = [];
        Square Fullest((string Title, int[] Rows) group)
        {
            int[] rows = [.. subjects.Gather(group.Rows).MaxBy(own => own.Length)!.OrderBy(row => visits is null ? time?.Values[row] ?? row : sites[row])];
            shown.Add(subjects.Factor.Labels[subjects.Factor.Codes[rows[0]]]);
            return new(
                group.Title,
                [.. rows.Select((row, place) => visits is null ? time?.Text(row) ?? Numerals.count(place + 1) : design.Residual.Layout.Labels[sites[row]])],
                (i, j) => covariance(rows[i], rows[j]) / Math.Sqrt(covariance(rows[i], rows[i]) * covariance(rows[j], rows[j])));
        }

        Square[] squares = [.. Groups.Split(groups, design.Rows.Length).Select(Fullest)];
        return HeatMap(
            title,
            visits ?? time?.Name ?? "Row",
            squares,
            [$"From the random effects and the residuals together, for {subjects.Name} {string.Join(" and ", shown.Take(Figure.MostPanels))}. No other has more rows."]);
    }

    public static Figure ByLag(Fit fit, string? time)
    {
        var (design, roles) = (fit.Fitted.Design, new Roles(fit.Fitted.Design));
        var subjects = SubjectsOf(roles);
        var series = roles.Series!;
        var (label, order, distance) = Distance(roles, series, time);
        var (lags, groups) = (new Lags(fit), Groups.Split(roles.CovarianceGroups, design.Rows.Length));
        var found = groups.Take(Figure.MostPanels)
            .Select(group => (group.Title, Lags: lags.Of(series.Gather(group.Rows.OrderBy(row => order[row])), distance))).ToArray();
        LagCorrelation[] all = [.. found.SelectMany(group => group.Lags)];
        if (all.Length == 0)
        {
            throw new ModelException($"No {subjects.Name} has two rows, so there are no lags. Check the column of the subjects.");
        }

        var (stroke, marker) = (new Stroke(Palette.Colour(1), 2), Palette.Marker(0));
        var x = lags.IsBinned ? Scale.Linear : Scale.At(all.Select(lag => lag.Lag));
        Panel Draw(string title, LagCorrelation[] each) => new(title, x, Scale.Linear,
        [
            Segment.Level(0),
            new Dots([new(double.NaN, 1)], marker),
            new Line([.. each.Select(lag => new DataPoint(lag.Lag, lag.Fitted))], stroke),
            new Dots([.. each.Select(lag => new DataPoint(lag.Lag, lag.Fitted))], Palette.Marker(1, 2.5)),
            .. each.GroupBy(lag => lag.Pairs < FewPairs).Select(kind =>
                new Dots([.. kind.Select(lag => new DataPoint(lag.Lag, lag.Empirical))], marker with { IsHollow = kind.Key })),
        ]);

        return new($"Correlation within {subjects.Name}, by lag", label, "Correlation", [.. found.Select(group => Draw(group.Title, group.Lags))])
        {
            Legend =
            [
                new("Fitted", stroke, Palette.Marker(1, 2.5)),
                new("Empirical", Marker: marker),
                .. all.Where(lag => lag.Pairs < FewPairs).Take(1)
                    .Select(_ => new Key($"Empirical, from under {FewPairs} pairs", Marker: marker with { IsHollow = true })),
            ],
            Notes =
            [
                "Both are over the same pairs of rows. The empirical one is that of the standardised marginal residuals.",
                .. Captions.If(lags.IsBinned, "Lags are grouped in bins."),
                .. Captions.If(lags.IsSampled, "The pairs are a random sample."),
                .. Captions.First(Figure.MostPanels, groups.Length, "group"),
            ],
        };
    }

    private static Groups SubjectsOf(Roles roles) => roles.Subjects ?? throw new ModelException(
        "The model takes its rows as independent, so it has no correlations to plot. Add a term such as (1 | subject) or "
        + "us(visit | subject).");

    /// <summary>Lags are in space, or in time, or failing both in the order of each subject's rows.</summary>
    private static (string Label, double[] Order, Func<int, int, double> Distance) Distance(Roles roles, Groups series, string? time)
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

        var unit = timeline is null ? "rows" : timeline.IsDates ? "days" : timeline.Visits is null ? timeline.Name : "steps of " + timeline.Name;
        return ("Lag in " + unit, order, (a, b) => Math.Abs(order[a] - order[b]));
    }

    private static Figure HeatMap(string title, string axis, Square[] squares, string[] notes)
    {
        var sites = squares.Max(square => square.Labels.Count);
        var hasNumbers = sites * Math.Min(squares.Length, 3) <= 16;
        Panel Draw(Square square)
        {
            var scale = Scale.Of([.. square.Labels.Take(MostSites)]) with { HasGrid = false };
            var tiles =
                from i in Enumerable.Range(0, scale.Ticks!.Length)
                from j in Enumerable.Range(0, scale.Ticks!.Length)
                let value = square.Entry(i, j)
                select new Tile(new(j, i), Palette.Diverging(value), hasNumbers ? Numerals.rounded(2, value) : "");
            return new(square.Title, scale, scale with { IsReversed = true }, [.. tiles]);
        }

        Panel[] panels = [.. squares.Take(Figure.MostPanels).Select(Draw)];
        var hasGaps = panels.SelectMany(panel => panel.Marks).OfType<Tile>().Any(tile => tile.Colour == Palette.Diverging(double.NaN));
        return new(title, axis, axis, panels)
        {
            Legend = [.. Enumerable.Range(-2, 5).Select(step => new Key(Label.ofNumber(step / 2.0), Marker: new(Palette.Diverging(step / 2.0), MarkerType.Square, 7)))],
            Notes =
            [
                .. notes,
                .. Captions.If(hasGaps, "Grey marks a variance of zero."),
                .. Captions.First(MostSites, sites, "row"),
                .. Captions.First(Figure.MostPanels, squares.Length, "group"),
            ],
            PanelHeight = squares.Length == 1 ? 380 : 300,
        };
    }

    private sealed record Square(string Title, IReadOnlyList<string> Labels, Func<int, int, double> Entry)
    {
        public static Square Of(LabelledMatrix matrix, string title) => new(title, matrix.RowLabels, (i, j) => matrix[i, j]);
    }
}
