namespace MixedModels.Plotting;

/// <summary>Subjects' responses over time, with the observed and the fitted means.</summary>
internal sealed class ProfileChart
{
    private const int MostSubjects = 100;
    private const int MostInLine = 300;

    private static readonly Stroke FittedLine = new(Palette.Ink, 2.5);
    private static readonly Marker ObservedMean = new(Palette.Ink, MarkerType.Circle, 3.5, IsHollow: true);

    private readonly List<string> notes = [];
    private readonly Groups? subjects;
    private readonly double[] observed;
    private readonly double[] fitted;

    private ProfileChart(Fit fit, Groups? subjects)
    {
        var residuals = fit.Residuals();
        this.subjects = subjects;
        fitted = [.. fit.UsedRows.Select(row => residuals.MarginalFitted[row])];
        observed = [.. fit.UsedRows.Select(row => residuals.MarginalFitted[row] + residuals.Marginal[row])];
    }

    public static Figure Of(Fit fit, string? time, string? by, string? subject)
    {
        var design = fit.Fitted.Design;
        var roles = new Roles(design);
        var timeline = roles.Time(time);
        var groups =
            by is null ? roles.Arms(timeline?.Name)
            : by == "" ? null
            : roles.Grouped(by);
        if (groups?.Factor.Labels.Length > Figure.MostPanels)
        {
            throw new InputException(
                $"'{groups.Name}' has {groups.Factor.Labels.Length} levels, and a plot holds "
                    + $"{Figure.MostPanels} panels. Split it by a column with fewer, such as the treatment arm.");
        }

        var chart = new ProfileChart(fit, subject is null ? roles.Subjects : roles.Grouped(subject));
        var split = Groups.Split(groups, design.Rows.Length);
        return timeline is null && chart.subjects is not null
            ? chart.BySubject(design.ResponseName, split)
            : chart.OverTime(
                design.ResponseName,
                split,
                timeline ?? new("Row", [.. design.Rows.Select(row => row + 1.0)], null, false));
    }

    private Figure OverTime(string response, (string Title, int[] Rows)[] groups, Timeline time)
    {
        var scale =
            time.Visits is { } visits ? Scale.Of(visits)
            : time.IsDates ? new() { IsDates = true, IsWhole = true }
            : Scale.At(time.Values);
        Panel[] panels =
        [
            .. groups.Select(
                (group, place) =>
                    new Panel(
                        group.Title,
                        scale,
                        Scale.Linear,
                        [.. Responses(group.Rows, time, Palette.Colour(place)), .. Means(group.Rows, time)])),
        ];
        return new($"{response} by {time.Name}", time.Name, response, panels)
        {
            Legend =
            [
                .. subjects is null
                    ? []
                    : new Key[] { new("Each " + subjects.Name, new(Palette.Muted.Faded(0.6), 1)) },
                new("Observed mean", Marker: ObservedMean),
                new("Fitted mean", FittedLine),
            ],
            Notes = [.. notes.Distinct()],
        };
    }

    private Mark[] Responses(int[] rows, Timeline time, OxyColor colour)
    {
        if (subjects is null)
        {
            return Cloud.Of([.. rows.Select(row => new DataPoint(time.Values[row], observed[row]))], colour, notes);
        }

        var drawn = Drawn(rows);
        var lines = Array.ConvertAll(drawn, own => own.GroupBy(row => time.Values[row]).OrderBy(tie => tie.Key)
            .Select(tie => new DataPoint(tie.Key, tie.Average(row => observed[row]))).ToArray());
        if (lines.Sum(line => line.Length) < drawn.Sum(own => own.Length))
        {
            notes.Add($"Rows of one {subjects.Name} at the same {time.Name} are averaged.");
        }

        if (lines.Any(line => line.Length > MostInLine))
        {
            notes.Add($"Long series are drawn through {MostInLine} evenly spaced rows.");
        }

        var faded = colour.Faded(Math.Clamp(2.2 / Math.Sqrt(drawn.Length), 0.22, 0.6));
        return
        [
            .. lines
                .Where(line => line.Length > 1)
                .Select(line => new Line(Summaries.Spread(line, MostInLine), new(faded, 1))),
            new Dots(
                [.. lines.Where(line => line.Length == 1).Select(line => line[0])],
                new(faded, MarkerType.Circle, 2)),
        ];
    }

    private Mark[] Means(int[] rows, Timeline time)
    {
        var bins = Summaries.Bins(rows, row => time.Values[row], out var isExact);
        if (!isExact)
        {
            notes.Add($"Means are taken in bins of {time.Name}.");
        }

        DataPoint[] Mean(double[] values) =>
            [
                .. bins.Select(bin => new DataPoint(
                    bin.Average(row => time.Values[row]),
                    bin.Average(row => values[row]))),
            ];
        var marker = bins.Count > 12 ? ObservedMean with { Size = 2.2 } : ObservedMean;
        return [new Line(Mean(fitted), FittedLine), new Dots(Mean(observed), marker)];
    }

    /// <summary>With no time, each subject's rows stand in a column.</summary>
    private Figure BySubject(string response, (string Title, int[] Rows)[] groups)
    {
        Panel Columns((string Title, int[] Rows) group, int series)
        {
            var drawn = Drawn(group.Rows);
            DataPoint[] Mean(double[] values) =>
                [.. drawn.Select((own, place) => new DataPoint(place, own.Average(row => values[row])))];
            DataPoint[] points =
            [
                .. drawn.SelectMany((own, place) => own.Select(row => new DataPoint(place, observed[row]))),
            ];
            var scale = Scale.Of([.. drawn.Select(own => subjects!.Of(own[0]))]);
            return new(
                group.Title,
                scale with
                {
                    HasGrid = false,
                },
                Scale.Linear,
                [
                    .. Cloud.Of(points, Palette.Colour(series), notes),
                    new Line(Mean(fitted), FittedLine),
                    new Dots(Mean(observed), ObservedMean),
                ]);
        }

        Panel[] panels = [.. groups.Select(Columns)];
        return new($"{response} by {subjects!.Name}", subjects.Name + ", in order of observed mean", response, panels)
        {
            Legend = [new("Observed mean", Marker: ObservedMean), new("Fitted mean", FittedLine)],
            Notes = [.. notes.Distinct()],
        };
    }

    /// <summary>The subjects to draw, in order of their mean response. A spread of ranks keeps the extremes.</summary>
    private int[][] Drawn(int[] rows)
    {
        int[][] all = [.. subjects!.Gather(rows).OrderBy(own => own.Average(row => observed[row]))];
        if (all.Length > MostSubjects)
        {
            notes.Add(
                $"Of {Numerals.counted(subjects.Factor.Labels.Length, "subject")}, a panel shows at most "
                    + $"{MostSubjects}, spread evenly from the lowest mean response to the highest. "
                    + "Means over time use them all.");
        }

        return Summaries.Spread(all, MostSubjects);
    }
}
