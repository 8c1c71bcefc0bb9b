// Fits a random intercept and slope to each subject of the sleep study.
//
//     dotnet run samples/sleep.cs

#:project ../src/Api.CSharp
#:property PublishAot=false

using MixedModels;

var table = Table.ReadCsv("data/sleepstudy.csv");
var fit = MixedModel.Formula("Reaction ~ Days + (Days | Subject)").Fit(table);
Console.WriteLine(fit);
return fit.Converged ? 0 : 1;
