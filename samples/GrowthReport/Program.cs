// An application's use of the library: a typed model, fallbacks, progress, Ctrl-C, errors and exported tables.
//
//     dotnet run --project samples/GrowthReport -- data/growth-incomplete.csv artifacts/growth

using MixedModels;

if (args is not [var dataPath, var folder])
{
    Console.Error.WriteLine("Usage: GrowthReport DATA FOLDER");
    return 2;
}

using var cancellation = new CancellationTokenSource();
Console.CancelKeyPress += (_, press) =>
{
    press.Cancel = true;
    cancellation.Cancel();
};

var model = MixedModel.Response("distance")
    .WithFactorial("sex", Term.Factor("age"))
    .WithResidual(CovarianceStructure.Unstructured, visit: "age", subject: "subject")
    .WithFallbacks(CovarianceStructure.HeterogeneousToeplitz, CovarianceStructure.CompoundSymmetry);
var progress = new Progress<Iteration>(step => Console.Error.WriteLine($"Iteration {step.Number}: {step.Deviance:F4}"));

try
{
    var fit = model.Fit(Table.ReadCsv(dataPath), progress, cancellation.Token).WithDf(DfMethod.KenwardRoger);
    if (!fit.Converged)
    {
        Console.Error.WriteLine(string.Join('\n', fit.Warnings));
        return 3;
    }

    var differences = fit.Means("sex | age").Pairs();
    Console.WriteLine(differences);

    Directory.CreateDirectory(folder);
    File.WriteAllText(Path.Combine(folder, "summary.txt"), fit.ToText());
    File.WriteAllText(Path.Combine(folder, "differences.csv"), differences.ToCsv());
    return 0;
}
catch (Exception error) when (error is MixedModelsException or OperationCanceledException)
{
    Console.Error.WriteLine(error.Message);
    return 2;
}
