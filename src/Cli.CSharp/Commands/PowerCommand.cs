using System.CommandLine;

namespace MixedModels.Cli;

internal sealed class PowerCommand : ICommand
{
    /// <summary>Where the search for a planned study's size starts.</summary>
    private const int FirstGuess = 48;

    private readonly Option<double[]?> subjects = Numbers.Reals(
        "--subjects", "The sample sizes, each of all groups together. The default is as many as DATA has.");

    private readonly Option<double?> target = Numbers.Real(
        "--target", "Find the sample size at which the first test has this power, such as 0.9.");

    public PowerCommand()
    {
        subjects.HelpName = "N,N,...";
        Definition =
            new("power", "Simulate a power curve, or find the sample size that reaches a power.") { subjects, target };
        StudyOptions.AddTo(Definition);
    }

    public Command Definition { get; }

    public IReadOnlyList<string> Examples =>
    [
        """
        mixedmodels power data/growth.csv --formula "distance ~ sex * age + (age | subject)" \
            --term sex:age --subjects 20,40,60
        """,
        """
        mixedmodels power --formula "y ~ arm * factor(visit) + ar1(visit | subject)" \
            --between arm=placebo,drug --within visit=1..4 --cell-means 0,0,0,0,0,1,2,3 --covariance 25,0.6 \
            --dropout 0.2 --difference arm=drug,placebo --at visit=4 --target 0.9
        """,
    ];

    public Outcome Run(Session session)
    {
        var options = StudyOptions.Read(session) with { Subjects = [.. (session.Get(subjects) ?? []).Select(Whole)] };
        var power = session.Get(target);
        int? guess = power is null ? null : FirstGuess;
        var scenario = ScenarioOptions.Read(options.Subjects is [var first, ..] ? first : guess, session);
        return StudyOptions.Report(
            power is { } wanted
                ? scenario.SampleSize(wanted, options, session.Cancellation)
                : scenario.Power(options, session.Cancellation),
            session);
    }

    private static int Whole(double size) => double.IsInteger(size) && Math.Abs(size) <= int.MaxValue
        ? (int)size
        : throw new UsageException("--subjects takes whole numbers, such as 50,100,200.");
}
