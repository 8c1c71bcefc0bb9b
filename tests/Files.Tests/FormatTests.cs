using System.Text;

namespace Files.Tests;

/// <summary>Encodings, packing, and the formats that are not text.</summary>
public class FormatTests
{
    private static readonly byte[] Csv = File.ReadAllBytes(Samples.GrowthPath);

    static FormatTests() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-8", false)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    public void WesternEncodingsAreRecognised(string name, bool hasMark)
    {
        var encoding = Encoding.GetEncoding(name);
        var mark = hasMark ? encoding.GetPreamble() : [];
        var table = Samples.Read([.. mark, .. encoding.GetBytes("Größe;x\n1;süß €\n")]);
        Assert.Equal(["Größe", "x"], table.ColumnNames);
        Assert.Equal(["süß €"], table.Labels("x"));
        Assert.Equal(name == "windows-1252", table.Notes.Any(note => note.Contains("--encoding")));
    }

    [Theory]
    [InlineData("windows-1251", "мужской")]
    [InlineData("gbk", "男性")]
    [InlineData("cp932", "男性患者")]
    public void AnotherScriptIsAskedAboutWhereItMatters(string name, string label)
    {
        var bytes = Encoding.GetEncoding(name.Replace("cp932", "shift_jis")).GetBytes($"x,y\n{label},1\n");
        Assert.Equal([1], Samples.Read(bytes).Numbers("y"));
        Expect.Refused(() => Samples.Read(bytes).Numbers("x"), "--encoding");
        Assert.Equal([label], Samples.Read(bytes, new() { Encoding = name }).Labels("x"));
        Expect.Refused(() => Samples.Read(bytes, new() { Encoding = "utf-8" }), "--encoding");
    }

    [Fact]
    public void LabelsThatLookAlikeAreOneLevel() =>
        Assert.Single(Samples.Column(["é a", "e\u0301 a", "é\u00A0a", "\u200Bé a\0"]).Labels("x").Distinct());

    [Theory]
    [InlineData("Vie\u0323\u0302t", "Việt")]
    [InlineData("\u0438\u0306", "й")]
    [InlineData("\u30AB\u3099", "ガ")]
    [InlineData("\u1112\u1161\u11AB", "한")]
    public void AccentsAreJoinedToTheirLetters(string stored, string label) =>
        Assert.Equal(label, Samples.Column([stored]).Labels("x")[0]);

    [Theory]
    [InlineData("growth-5.xpt")]
    [InlineData("growth-8.xpt")]
    [InlineData("growth.xlsx")]
    [InlineData("growth.parquet")]
    public void OtherProgramsFilesAreReadFromFilesPipesAndGzip(string name)
    {
        var bytes = Samples.Fixture(name);
        Table[] tables = [Samples.Read(bytes), Table.Read(new Pipe(bytes)), Samples.Read(Samples.Gzip(bytes))];
        foreach (var table in tables)
        {
            Expect.Growth(table);
            Assert.Equal(table.Numbers("age").Select(age => Samples.Day("2020-01-01") + age), table.Numbers("date"));
        }

        Expect.Refused(() => Samples.Read(bytes[..^200]), "incomplete");
    }

    [Fact]
    public void Version8HasLongNamesAndMoments() =>
        Assert.Equal(
            "2020-01-09 06:00:00", Samples.Read(Samples.Fixture("growth-8.xpt")).Labels("moment_of_measurement")[0]);

    [Fact]
    public void ATransportFileWithTwoDataSetsNeedsAChoice()
    {
        var first = Samples.Fixture("growth-5.xpt");
        var second = Encoding.Latin1.GetString(first[240..]).Replace("GROWTH", "SECOND").Replace("M01", "X01");
        byte[] both = [.. first, .. Encoding.Latin1.GetBytes(second)];
        Expect.Refused(() => Samples.Read(both), "'GROWTH', 'SECOND'", "--sheet");
        Expect.Growth(Samples.Read(both, new() { Sheet = "growth" }));
        Assert.Equal("X01", Samples.Read(both, new() { Sheet = "second" }).Labels("subject")[0]);
    }

    [Fact]
    public void TheSheetIsToldOrChosen()
    {
        var book = Samples.Fixture("growth.xlsx");
        Expect.Noted(Samples.Read(book), "sheet 'Data'");
        Assert.Equal(["Note"], Samples.Read(book, new() { Sheet = "notes" }).ColumnNames);
        Expect.Refused(() => Samples.Read(book, new() { Sheet = "Dat" }), "Did you mean 'Data'");
    }

    [Fact]
    public void AFormulaGivesItsValueAndAnErrorIsTold()
    {
        var table = Samples.Read(Workbook(
            "<sheetData><row r='1'><c r='A1' t='str'><v>x</v></c><c r='B1' t='str'><v>y</v></c></row>"
            + "<row r='2'><c r='A2'><v>2</v></c><c r='B2'><f>1/A2</f><v>0.5</v></c></row>"
            + "<row r='3'><c r='A3'><v>0</v></c><c r='B3' t='e'><f>1/A3</f><v>#DIV/0!</v></c></row></sheetData>"));
        Assert.Equal([0.5, double.NaN], table.Numbers("y"));
        Expect.Noted(table, "are missing values, on row 3");
    }

    [Fact]
    public void ASheetMayHaveTitlesMergedCellsAndNumbersAsText()
    {
        static string Text(string at, string text) => $"<c r='{at}' t='inlineStr'><is><t>{text}</t></is></c>";
        var table = Samples.Read(Workbook(
            $"<sheetData><row r='1'>{Text("B1", "Title")}</row>"
            + $"<row r='3'>{Text("B3", "id")}{Text("C3", "y")}{Text("D3", "z")}</row>"
            + $"<row r='4'>{Text("B4", "01")}<c r='C4'><v>1.234</v></c><c r='D4'><v>1</v></c></row>"
            + $"<row r='5'>{Text("C5", "2.5")}{Text("D5", "high")}</row>"
            + $"<row r='6'>{Text("B6", "1")}<c r='C6' t='e'><v>#N/A</v></c><c r='D6'><v>2</v></c></row></sheetData>"
            + "<mergeCells><mergeCell ref='B4:B5'/></mergeCells>"));
        Assert.Equal(["01", "01", "1"], table.Labels("id"));
        Assert.Equal([1.234, 2.5, double.NaN], table.Numbers("y"));
        Expect.Refused(() => table.Numbers("z"), "'high'", "row 5");
    }

    [Fact]
    public void PackedTextIsUnpacked()
    {
        Expect.Growth(Table.Read(new Pipe(Samples.Gzip(Csv))));
        Expect.Growth(Samples.Read([.. Samples.Gzip(Csv[..500]), .. Samples.Gzip(Csv[500..]), .. Samples.Gzip([])]));
        Expect.Growth(Samples.Read([.. Samples.Gzip(Csv), .. new byte[100]]));
        Expect.Growth(Samples.Read(Samples.Zip(("a/growth.csv", Samples.GrowthText), ("__MACOSX/._growth.csv", "?"))));
    }

    [Fact]
    public void GzipThatIsCutAnywhereIsRefused()
    {
        var packed = Samples.Gzip(Csv);
        for (var length = 2; length < packed.Length; length++)
        {
            Expect.Refused(() => Samples.Read(packed[..length]), "damaged");
        }
    }

    [Fact]
    public void TheUnpackedSizeIsLimited()
    {
        var small = new ReadOptions { MaxUnpackedBytes = 1000 };
        Expect.Refused(() => Samples.Read(Samples.Gzip(Csv), small), "--max-unpacked");
        Expect.Refused(() => Table.Read(new Pipe(Samples.Gzip(Csv)), small), "--max-unpacked");
        Expect.Refused(() => Samples.Read(Samples.Fixture("growth.xlsx"), small), "--max-unpacked");
        Expect.Refused(() => Samples.Read(Samples.Fixture("growth.parquet"), small), "--max-unpacked");
        var farCorner = Workbook("<sheetData><row r='1048576'><c r='XFD1048576'><v>1</v></c></row></sheetData>");
        Expect.Refused(() => Samples.Read(farCorner), "--max-unpacked");
    }

    [Fact]
    public void EndlessLinesAreRefused()
    {
        Expect.Refused(() => Table.Parse(new string('x', 40_000_000)), "16 million");
        Expect.Refused(() => Table.Parse("a" + new string(',', 200_000)), "100,000 columns");
    }

    [Theory]
    [InlineData("$FL2@(#) SPSS", "SPSS")]
    [InlineData("**COMPRESSED** **COMPRESSED**", "CPORT")]
    [InlineData("[{\"a\": 1}]", "JSON")]
    [InlineData("<!DOCTYPE html>", "web page")]
    [InlineData("\u0001\u0002\u0003\u0004\u0005\u0006", "not text")]
    public void OtherFormatsAreNamed(string start, string name) =>
        Expect.Refused(() => Samples.Read(Encoding.UTF8.GetBytes(start)), name);

    [Fact]
    public void APathThatIsNoFileIsRefused()
    {
        Expect.Refused(() => Table.Read("nowhere/trial.csv"), "'nowhere/trial.csv'", "no such file");
        Expect.Refused(() => Table.Read(AppContext.BaseDirectory), "folder");
    }

    [Fact]
    public void ReadingTextLoadsNoOtherReader()
    {
        var context = new RecordingContext();
        var table = context.LoadFromAssemblyPath(typeof(Table).Assembly.Location).GetType(typeof(Table).FullName!)!;
        table.GetMethod(nameof(Table.Read), [typeof(string)])!.Invoke(null, [Samples.GrowthPath]);
        Assert.Contains("MixedModels.Core", context.Asked);
        Assert.Empty(context.Asked.Intersect(["ExcelDataReader", "Parquet", "System.Data.Common"]));
    }

    private static byte[] Workbook(string sheet)
    {
        const string Schemas = "http://schemas.openxmlformats.org";
        const string Main =
            $"xmlns='{Schemas}/spreadsheetml/2006/main' xmlns:r='{Schemas}/officeDocument/2006/relationships'";
        return Samples.Zip(
            ("xl/workbook.xml", $"<workbook {Main}><sheets><sheet name='A' sheetId='1' r:id='a'/></sheets></workbook>"),
            ("xl/_rels/workbook.xml.rels", $"<Relationships xmlns='{Schemas}/package/2006/relationships'>"
                + $"<Relationship Id='a' Type='{Schemas}/officeDocument/2006/relationships/worksheet' "
                + "Target='worksheets/sheet1.xml'/></Relationships>"),
            ("xl/worksheets/sheet1.xml", $"<worksheet {Main}>{sheet}</worksheet>"));
    }
}
