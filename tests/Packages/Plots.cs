// PNG needs native code, which the package must bring for this platform.

#:package MixedModels.Plots@*
#:property PublishAot=false

using MixedModels;

var fit = MixedModel.Formula("Reaction ~ Days + (Days | Subject)").Fit(Table.Read("../data/sleepstudy.csv"));
var plot = fit.PlotProfiles();
var isDrawn = plot.ToSvg().Contains(">Reaction<") && plot.ToPng().AsSpan(1).StartsWith("PNG"u8);

Console.WriteLine($"Deviance {fit.Deviance}. Drawn: {isDrawn}");
return Math.Abs(fit.Deviance - 1743.628272) < 1e-5 && isDrawn ? 0 : 1; // lme4's deviance
