namespace MixedModels.Plotting;

/// <summary>A named factor over the rows that a fit used.</summary>
internal sealed record Groups(string Name, Factor Factor)
{
    /// <summary>Each level's title and rows. With no factor, all rows are one group with no title.</summary>
    public static (string Title, int[] Rows)[] Split(Groups? groups, int rows) =>
        [
            .. Enumerable
                .Range(0, rows)
                .GroupBy(row => groups?.Factor.Codes[row] ?? 0)
                .OrderBy(level => level.Key)
                .Select(level =>
                    (groups is null ? "" : $"{groups.Name} = {groups.Factor.Labels[level.Key]}", level.ToArray())),
        ];

    public string Of(int row) => Factor.Labels[Factor.Codes[row]];

    /// <summary>Some rows, by level.</summary>
    public int[][] Gather(IEnumerable<int> rows) =>
        [.. rows.GroupBy(row => Factor.Codes[row]).Select(level => level.ToArray())];
}

/// <summary>Each used row's place in time. Visits that are not numbers lie at 0, 1, 2 and so on.</summary>
internal sealed record Timeline(string Name, double[] Values, string[]? Visits, bool IsDates)
{
    public string Text(int row) =>
        Visits?[(int)Values[row]] ?? (IsDates ? Label.ofDate(Values[row]) : Label.ofNumber(Values[row]));
}

/// <summary>Which of a model's columns are its subjects, its time and its groups.</summary>
internal sealed class Roles(Design design)
{
    private const int MostDefaultGroups = 6;

    public Groups? Subjects { get; } = Nesting.subjects(design)?.Value is var (name, factor) ? new(name, factor) : null;

    /// <summary>The groups that have a covariance of their own.</summary>
    public Groups? CovarianceGroups => design.Spec.Random.Select(term => term.By)
        .Prepend(design.Spec.Residual?.Value.By)
        .FirstOrDefault(by => by is { IsEmpty: false }) is { } columns
        ? new(Grouping.name(columns), Grouping.levels(design.Frame, design.Rows, columns))
        : null;

    /// <summary>The first axis of a Kronecker product: the measures that are each followed over time.</summary>
    public Groups? Measures => design.Residual.Structure.Sites.IsProduct ? Grouped(Sites[0]) : null;

    /// <summary>What is followed over time: each subject, or each of its measures.</summary>
    public Groups? Series => Subjects is not null && Measures is { } measures
        ? Subjects with { Factor = Grouping.cross(":", Subjects.Factor, measures.Factor) }
        : Subjects;

    /// <summary>Each row's coordinates, where the residuals lie in more than one dimension.</summary>
    public double[][]? Places => design.Residual.Structure.Sites.IsCoordinates && Sites.Length > 1
        ? Array.ConvertAll(design.Residual.Sites, site => design.Residual.Layout.Points[site])
        : null;

    /// <summary>The residual term's visits, or a random slope, or a predictor that varies within subjects.</summary>
    public string? TimeColumn => Sites.TakeLast(Places is null ? 1 : 0)
        .Concat(design.Spec.Random.SelectMany(term => term.Effects.Variables).SelectMany(Columns)
            .Concat(design.Spec.Fixed.Variables.SelectMany(Columns).OrderBy(name => Find(name).Kind.IsText))
            .Where(name => Subjects is null || !IsConstant(Grouped(name))))
        .FirstOrDefault();

    private string[] Sites => design.Spec.Residual?.Value.Sites.ToArray() ?? [];

    /// <summary>The residual term's sites, in their order.</summary>
    public Timeline? Visits => design.Residual is { Sites: [_, ..] sites, Layout.Labels: var labels }
        ? new(string.Join(':', Sites), Array.ConvertAll(sites, site => (double)site), labels, false)
        : null;

    public Groups RequireSubjects() => Subjects ?? throw new ModelException(
        "The model takes its rows as independent, so it has no correlations to plot. Add a term such as "
        + "(1 | subject) or us(visit | subject).");

    public Timeline? Time(string? name)
    {
        if ((name ?? TimeColumn) is not { } chosen)
        {
            return null;
        }

        var column = Find(chosen);
        var factor = ColumnModule.factor(column);
        var values = ColumnModule.levelValues(column)?.Value;
        var codes = Array.ConvertAll(design.Rows, row => factor.Codes[row]);
        return values is null || values.Distinct().Count() < values.Length
            ? new(column.Name, Array.ConvertAll(codes, code => (double)code), factor.Labels, false)
            : new(column.Name, Array.ConvertAll(codes, code => values[code]), null, column.Kind.IsDates);
    }

    /// <summary>The groups of a column, or of several joined by colons.</summary>
    public Groups Grouped(string name)
    {
        string[] parts = FrameModule.tryColumn(name, design.Frame) is null ? name.Split(':') : [name];
        var columns = Array.ConvertAll(parts, part => Find(part.Trim() == "" ? name : part));
        var factor = columns
            .Select(column =>
                FactorModule.dropUnused(
                    FactorModule.rows(design.Rows, ColumnModule.asFactor(column).Levels.Value.Factor)))
            .Aggregate((outer, inner) => Grouping.cross(":", outer, inner));
        return new(string.Join(':', columns.Select(column => column.Name)), factor);
    }

    /// <summary>A factor that interacts with time, or else one that is constant within subjects.</summary>
    public Groups? Arms(string? time)
    {
        var factors = design
            .Encoding.Predictors.Where(predictor => predictor.Coding.IsLevels)
            .Select(predictor => PredictorModule.column(predictor.Variable)?.Value)
            .OfType<string>()
            .Where(name => name != time)
            .Select(Grouped)
            .Where(groups => groups.Factor.Labels.Length <= MostDefaultGroups)
            .ToArray();
        var partners = TermsModule
            .products(design.Spec.Fixed)
            .Select(term => term.SelectMany(Columns).ToArray())
            .Where(columns => columns.Contains(time))
            .SelectMany(columns => columns)
            .ToHashSet();
        Groups?[] choices =
        [
            Measures,
            .. factors.Where(groups => partners.Contains(groups.Name)),
            CovarianceGroups,
            .. factors.Where(IsConstant),
        ];
        return choices.FirstOrDefault(groups =>
            groups?.Name != time && groups?.Factor.Labels.Length <= Figure.MostPanels);
    }

    private static IEnumerable<string> Columns(Variable variable) =>
        ExpressionModule.columns(VariableModule.argument(variable));

    private bool IsConstant(Groups groups) => Subjects is null || Nesting.isWithin(groups.Factor, Subjects.Factor);

    private Column Find(string name) =>
        FrameModule.tryColumn(name, design.Frame)?.Value
        ?? throw new InputException(
            $"A fit keeps only the columns of its model, and '{name}' is not one. "
            + Spelling.suggest(name, FrameModule.names(design.Frame)));
}
