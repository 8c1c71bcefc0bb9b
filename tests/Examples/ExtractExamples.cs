using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Text.RegularExpressions;
using Microsoft.Build.Framework;

/// <summary>Writes a test for each page's examples. The compiler's messages point into the page.</summary>
public sealed class ExtractExamples : Microsoft.Build.Utilities.Task
{
    private static readonly Regex Fence = new(@"^( *)```(\w+)\n(.*?)^\1```", RegexOptions.Multiline | RegexOptions.Singleline);

    // A statement or a declaration: a line at the margin, with what is indented under it and its braces.
    private static readonly Regex Statement = new(@"^\S.*\n(?:(?:[ {}].*)?\n)*", RegexOptions.Multiline);

    private static readonly Regex CSharpImport = new(@"^using (static )?[\w.]+( = [\w.]+)?;");
    private static readonly Regex CSharpType = new(@"^(public|internal|sealed|record|class|enum|struct)\b");
    private static readonly Regex FSharpDeclaration = new(@"^(open |type |\[<)");
    private static readonly Regex Reference = new(@"^#(r |I |:)");
    private static readonly Regex Command = new(
        @"^(?:mixedmodels|dotnet run --project src/Cli\.CSharp(?: -c Release)? --) ((?:.*\\\n)*.*)", RegexOptions.Multiline);

    [Required]
    public string[] Pages { get; set; }

    [Required]
    public string Language { get; set; }

    [Required]
    public string Target { get; set; }

    public override bool Execute()
    {
        var source = Language == "F#"
            ? "module Examples.Pages\n" + string.Concat(Pages.Select(FSharp))
            : string.Concat(Pages.Select(CSharp));

        // An unchanged file keeps the build incremental.
        if (!File.Exists(Target) || File.ReadAllText(Target) != source)
        {
            File.WriteAllText(Target, source);
        }

        return true;
    }

    private static string CSharp(string page)
    {
        var all = Statements(page, "csharp");
        var commands = Blocks(page, "sh", "bash", "shell")
            .SelectMany(block => Command.Matches(block.Text).Cast<Match>())
            .Select(match => "Shell.Run(@\"" + match.Groups[1].Value.Replace("\"", "\"\"") + "\");\n");

        string Lines(Func<string, bool> keep) => string.Concat(
            all.Where(each => keep(each.Text)).Select(each => $"#line {each.Line} \"{page}\"\n{each.Text}#line default\n"));

        string Test(string name, string body) => body.Length == 0
            ? ""
            : $"[Xunit.Fact] public async Task {name}() {{ using var scratchFolder = new Scratch();\n{body}}}\n";

        return $"namespace Examples.{Name(page)}Page {{\n"
            + Lines(CSharpImport.IsMatch)
            + Lines(CSharpType.IsMatch)
            + "public class Tests {\n"
            + Test("CSharp", Lines(text => !CSharpImport.IsMatch(text) && !CSharpType.IsMatch(text)))
            + Test("Commands", string.Concat(commands))
            + "} }\n";
    }

    private static string FSharp(string page)
    {
        var all = Statements(page, "fsharp");

        string Lines(bool areDeclarations, string indent) => string.Concat(all
            .Where(each => FSharpDeclaration.IsMatch(each.Text) == areDeclarations)
            .Select(each => $"# {each.Line} @\"{page}\"\n" + Regex.Replace(each.Text, "^(?=.)", indent, RegexOptions.Multiline)));

        return all.Count == 0
            ? ""
            : $"module {Name(page)}Page =\n" + Lines(true, "    ")
                + "    [<Xunit.Fact>]\n    let ``F#`` () =\n        use _scratchFolder = new Examples.Scratch()\n"
                + Lines(false, "        ") + "        ()\n";
    }

    private static string Name(string page) => Regex.Replace(
        Path.GetFileNameWithoutExtension(page), @"(?:^|\W+)(\w)", match => match.Groups[1].Value.ToUpperInvariant());

    private static List<(int Line, string Text)> Statements(string page, string language) => Blocks(page, language)
        .SelectMany(block => Statement.Matches(block.Text).Cast<Match>()
            .Select(match => (Line: block.Line + LinesBefore(block.Text, match.Index), Text: match.Value)))
        .Where(each => !Reference.IsMatch(each.Text))
        .ToList();

    private static IEnumerable<(int Line, string Text)> Blocks(string page, params string[] languages)
    {
        var text = File.ReadAllText(page).Replace("\r\n", "\n");
        return Fence.Matches(text).Cast<Match>()
            .Where(match => languages.Contains(match.Groups[2].Value))
            .Select(match => (
                1 + LinesBefore(text, match.Groups[3].Index),
                Regex.Replace(match.Groups[3].Value, "^" + match.Groups[1].Value, "", RegexOptions.Multiline)));
    }

    private static int LinesBefore(string text, int place) => text.Take(place).Count(letter => letter == '\n');
}
