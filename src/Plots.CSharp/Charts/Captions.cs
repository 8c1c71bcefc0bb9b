namespace MixedModels.Plotting;

/// <summary>Sentences that a caption has only where they apply.</summary>
internal static class Captions
{
    public static string[] If(bool applies, string sentence) => applies ? [sentence] : [];

    public static string[] First(int most, int count, string noun) =>
        If(count > most, $"The first {most} of {Numerals.counted(count, noun)} are shown.");

    /// <summary>A plot is seen apart from its fit, so it must say itself that it cannot be trusted.</summary>
    public static Figure Marked(this Figure figure, bool converged) =>
        converged ? figure : figure with { Title = figure.Title + ": NOT CONVERGED" };

    public static Figure Marked(this Figure figure, Report source) =>
        figure.Marked(source.Warnings.All(warning => warning.Code != "not-converged"));
}
