#:package MixedModels.DataFrames@*
#:property PublishAot=false

using Microsoft.Data.Analysis;
using MixedModels;

var frame = DataFrame.LoadCsv("../data/growth.csv", guessRows: 200);
var fit = MixedModel.Formula("distance ~ sex * age + ar1(age | subject)").WithMethod(Method.Ml).Fit(frame);

Console.WriteLine($"Deviance {fit.Deviance}");
return Math.Abs(fit.Deviance - 440.681) < 5e-4 ? 0 : 1; // Jennrich and Schluchter 1986, table 2
