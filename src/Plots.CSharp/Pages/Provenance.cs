using System.Reflection;
using System.Runtime.InteropServices;
using Microsoft.FSharp.Collections;

namespace MixedModels.Plotting;

/// <summary>What results were made from, beyond what their own tables say.</summary>
internal static class Provenance
{
    /// <summary>A comparison's tables do not say which rows its models used.</summary>
    public static ReportTable[] Data(Reportable result) =>
        result is Comparison { Models: [{ Fitted.Design: var design }, ..] }
            ?
            [
                Facts(
                    "Data",
                    [
                        ("Used", Numerals.counted(design.Rows.Length, "row")),
                        .. Summary.notes(design).Select(note => ("", note)),
                    ]),
            ]
            : [];

    /// <summary>The version, and each fit's choices, defaults included.</summary>
    public static Report Options(IEnumerable<Reportable> results)
    {
        var version = typeof(Fit)
            .Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!
            .InformationalVersion;
        (string, string)[] software =
        [
            (
                "Version",
                $"MixedModels {version}, on {RuntimeInformation.FrameworkDescription} "
                    + $"({RuntimeInformation.RuntimeIdentifier})"
            ),
        ];
        return new("", [], [Facts("", [.. software, .. results.OfType<Fit>().SelectMany(Choices)])]);
    }

    private static IEnumerable<(string, string)> Choices(Fit fit)
    {
        var (spec, settings) = (fit.Fitted.Design.Spec, fit.Fitted.Settings);
        var structures = fit.RejectedStructures.Select(rejected => rejected.Structure).Append(fit.Structure);
        (string Name, string Value)[] all =
        [
            ("Formula", fit.Formula),
            ("Method", fit.Method.ToString().ToUpperInvariant()),
            ("Weights", spec.Weights?.Value ?? ""),
            ("Declared factors", string.Join(", ", spec.Factors)),
            ("Reference levels", string.Join(", ", spec.References.Select(each => $"{each.Item1} = {each.Item2}"))),
            (
                "Orders",
                string.Join("; ", spec.Orders.Select(each => $"{each.Item1} = {string.Join(", ", each.Item2)}"))),
            ("Structures tried", fit.RejectedStructures.Count == 0 ? "" : string.Join(", ", structures)),
            ("Algorithm", fit.Algorithm),
            ("Acceleration", settings.Acceleration == Acceleration.None ? "" : settings.Acceleration.ToString()),
            ("Start", string.Join(", ", (settings.Start?.Value ?? []).Select(Numerals.exact))),
            ("Most iterations", settings.MaxIterations is { Value: var most } ? Numerals.count(most) : ""),
            (
                "Inference",
                $"df {fit.DfMethod}, vcov {fit.Vcov}, information {fit.Information}, "
                    + $"level {Label.ofNumber(fit.ConfidenceLevel)}"
            ),
        ];
        return all.Where(choice => choice.Value != "");
    }

    private static ReportTable Facts(string title, (string, string)[] pairs) =>
        Tabulate.facts(title, ListModule.OfSeq(pairs.Select(pair => pair.ToTuple())));
}
