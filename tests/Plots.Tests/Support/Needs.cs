namespace Plots.Tests;

/// <summary>What a bare machine lacks. A test that needs it is skipped there, unless CI demands every test.</summary>
internal static class Needs
{
    public static string? Chromium { get; } = (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator).Select(folder => Path.Combine(folder, "chromium")).FirstOrDefault(File.Exists);

    public static string? SkipUnless(bool isThere, string what) =>
        isThere || Environment.GetEnvironmentVariable("MIXEDMODELS_ALL_TESTS") == "1" ? null : $"It needs {what}.";
}

internal sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() => Skip = Needs.SkipUnless(Needs.Chromium is not null, "chromium on the PATH");
}

internal sealed class FontFactAttribute : FactAttribute
{
    public FontFactAttribute() => Skip = Needs.SkipUnless(PngSurface.HasFont, "a font");
}
