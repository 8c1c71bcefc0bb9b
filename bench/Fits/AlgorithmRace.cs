namespace MixedModels.Benchmarks;

/// <summary>Each algorithm's iterations and time on the same data, printed as a Markdown table.</summary>
internal static class AlgorithmRace
{
    private static readonly (string Name, Algorithm Algorithm, Acceleration Acceleration)[] Entrants =
    [
        ("auto", Algorithm.Auto, Acceleration.None),
        ("newton", Algorithm.Newton, Acceleration.None),
        ("scoring", Algorithm.Scoring, Acceleration.None),
        ("em", Algorithm.Em, Acceleration.None),
        ("em, scalar-aitken", Algorithm.Em, Acceleration.ScalarAitken),
        ("em, aitken", Algorithm.Em, Acceleration.Aitken),
        ("em-scoring", Algorithm.EmScoring, Acceleration.None),
        ("em-scoring, aitken", Algorithm.EmScoring, Acceleration.Aitken),
    ];

    /// <returns>Whether all reached the same maximum.</returns>
    public static bool Report(TimeSpan each)
    {
        var table = Workload.Named("10-visits").Single().Read(1);
        string[] terms = ["us(visit | subject)", "toeph(visit | subject)", "(1 | subject) + diag(visit | subject)"];
        var models = terms.Select(term => MixedModel.Formula("y ~ baseline + arm * visit + " + term)).ToArray();
        var isSame = true;

        // Without this, the first cells would pay for the runtime's compiling.
        Timing.Median(4 * each, () => Array.ConvertAll(models, model => model.Fit(table)));
        Console.WriteLine($"| algorithm | {string.Join(" | ", terms.Select(term => $"`{term.Replace("|", "\\|")}`"))} |");
        Console.WriteLine("|---|--:|--:|--:|");
        foreach (var (name, algorithm, acceleration) in Entrants)
        {
            Console.WriteLine($"| {name} | {string.Join(" | ", models.Select(Cell))} |");

            string Cell(MixedModel model)
            {
                try
                {
                    var chosen = model.WithAlgorithm(algorithm).WithAcceleration(acceleration);
                    var (milliseconds, fit) = Timing.Median(each, () => chosen.Fit(table));
                    isSame &= fit.Converged && Math.Abs(fit.Deviance - model.Fit(table).Deviance) < 1e-6;
                    return $"{fit.Iterations} in {milliseconds:F1} ms";
                }
                catch (ModelException)
                {
                    return "does not apply";
                }
            }
        }

        return isSame;
    }
}
