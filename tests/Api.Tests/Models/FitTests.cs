namespace Api.Tests;

public class FitTests
{
    private static readonly Table Growth = Table.ReadCsv(Data.Growth);
    private static readonly Table Incomplete = Table.ReadCsv(Data.GrowthIncomplete);

    private static readonly MixedModel Unstructured =
        MixedModel.Formula("distance ~ sex * age + us(age | subject)").WithMethod(Method.Ml);

    [Fact]
    public void TheCriteriaCountAsSasDoes()
    {
        var (ml, reml) = (Unstructured.Fit(Growth), Unstructured.WithMethod(Method.Reml).Fit(Growth));

        // Jennrich and Schluchter (1986), table 2, model 2.
        Assert.Equal(419.477, ml.Deviance, 0.001);
        Assert.Equal((108, 27, 14, 10), (ml.Observations, ml.Subjects, ml.ParameterCount, reml.ParameterCount));
        Assert.Equal(ml.Deviance + 28, ml.Aic, 1e-9);
        Assert.Equal(reml.Deviance + (10 * Math.Log(27)), reml.Bic, 1e-9);
    }

    [Fact]
    public void TheSummarySaysWhatWasFittedAndLeftOut()
    {
        var fit = Unstructured.WithReference("sex", "Male").Fit(Incomplete);
        string[] phrases =
        [
            "fitted by maximum likelihood",
            "distance ~ sex * age + us(age | subject)",
            "99 rows from 27 subjects",
            "Left out 9 of 108 rows: 9 with no value of 'distance'",
            "sex (2 levels, reference Male)",
            "sexFemale:age",
            "Correlation of the residuals",
            "AIC",
        ];

        Assert.All(phrases, phrase => Assert.Contains(phrase, fit.ToString()));
        Assert.All(fit.ToString().Split('\n'), line => Assert.True(line.Length <= 100, line));
        Assert.Equal(99, fit.UsedRows.Count);
    }

    [Fact]
    public void AFitThatStopsEarlySaysSoInItsTitle()
    {
        var fit = Unstructured.WithMaxIterations(1).Fit(Incomplete);

        Assert.Equal((false, 1), (fit.Converged, fit.Iterations));
        Assert.Contains("NOT CONVERGED", fit.ToReport().Title);
    }

    [Fact]
    public void RandomEffectsAreReportedAsWritten()
    {
        var fit = MixedModel.Formula("Reaction ~ Days + (Days | Subject)").Fit(Table.ReadCsv(Data.Sleepstudy));
        var (g, r) = (Assert.Single(fit.RandomCovariance), Assert.Single(fit.ResidualCovariance));

        // lme4's fit of the same model.
        Assert.Equal(["(Intercept)", "Days"], g.Labels);
        Assert.Equal(24.741, g.StandardDeviations[0], 0.002);
        Assert.Equal(0.066, g.Correlation["Days", "(Intercept)"], 0.001);
        Assert.Empty(r.Labels);
        Assert.Equal(654.94, r.Covariance[0, 0], 0.01);
    }

    [Fact]
    public void ASubjectsCovarianceIsZGZPlusR()
    {
        var fit = MixedModel.Formula("distance ~ age + (age | subject) + diag(age | subject)").Fit(Growth);
        var (g, r, v) = (fit.RandomCovariance[0].Covariance, fit.ResidualCovariance[0].Covariance, fit.CovarianceOf("M01"));

        Assert.Equal(["8", "10", "12", "14"], v.Labels);
        Assert.Equal(g[0, 0] + (22 * g[0, 1]) + (8 * 14 * g[1, 1]), v.Covariance["8", "14"], 1e-9);
        Assert.Equal(g[0, 0] + (16 * g[0, 1]) + (64 * g[1, 1]) + r[0, 0], v.Covariance[0, 0], 1e-9);
        Refusal.Mentions(() => fit.CovarianceOf("M99"), "M99", "subject");
        Refusal.Mentions(() => MixedModel.Formula("distance ~ age").Fit(Growth).CovarianceOf("M01"), "no subjects");
    }

    [Fact]
    public void FactorsAreFoundNestedOrCrossed()
    {
        var fit = MixedModel.Formula("distance ~ 1 + (1 | sex) + (1 | subject) + (1 | age)").Fit(Growth);

        Assert.Contains("subject has 27 levels, nested in sex, crossed with age", fit.ToString());
        Assert.Equal([2, 27, 4], fit.GroupingFactors.Select(factor => factor.LevelCount));
    }

    [Fact]
    public void AFallbackIsNamedWithItsReason()
    {
        // Three subjects cannot support an unstructured covariance over four visits.
        var few = Table.Empty
            .With("subject", Enumerable.Range(0, 12).Select(row => row / 4))
            .With("visit", Enumerable.Range(0, 12).Select(row => row % 4))
            .With("y", Enumerable.Range(0, 12).Select(row => Math.Sin(row * row) + (row / 4)));
        var fit = MixedModel.Formula("y ~ factor(visit) + us(visit | subject)")
            .WithFallbacks(CovarianceStructure.CompoundSymmetry, CovarianceStructure.Identity)
            .Fit(few);

        Assert.Equal((true, "cs"), (fit.Converged, fit.Structure));
        Assert.Equal("us", Assert.Single(fit.RejectedStructures).Structure);
        Assert.NotEmpty(fit.RejectedStructures[0].Reason);
        Assert.Matches("Fell back to +cs", fit.ToString());
        Assert.Equal("us", Assert.Single(fit.Refit(few.Numbers("y")).RejectedStructures).Structure);
    }

    [Fact]
    public void AHeldParameterIsReportedAndNotCounted()
    {
        var fit = Unstructured.WithResidualStructure(CovarianceStructure.Autoregressive.WithHeld("rho", 0.5)).Fit(Growth);
        var rho = fit.CovarianceParameters.Single(parameter => parameter.IsHeld);

        Assert.Equal(("rho", 0.5, 5), (rho.Name, rho.Estimate, fit.ParameterCount));
        Assert.Equal(0.25, fit.ResidualCovariance[0].Correlation[2, 0], 1e-12);
        Assert.Equal(["var"], fit.LikelihoodAt(5).Names);
    }

    [Fact]
    public void OwnAndLinearStructuresReachTheBuiltInMaxima()
    {
        static double Deviance(CovarianceStructure structure) =>
            Unstructured.WithResidualStructure(structure).Fit(Incomplete).Deviance;

        var own = CovarianceStructure.Custom(
            "own",
            SiteKind.Coordinates,
            [CustomParameter.Variance("var", 4), CustomParameter.Positive("range", 3)],
            (theta, a, b) => theta[0] * Dual.Exp(-a.DistanceTo(b) / theta[1]));
        var linear = CovarianceStructure.Linear(
            ("between", new double[,] { { 1, 1, 1, 1 }, { 1, 1, 1, 1 }, { 1, 1, 1, 1 }, { 1, 1, 1, 1 } }),
            ("within", new double[,] { { 1, 0, 0, 0 }, { 0, 1, 0, 0 }, { 0, 0, 1, 0 }, { 0, 0, 0, 1 } }));

        Assert.Equal(Deviance(CovarianceStructure.SpatialExponential), Deviance(own), 1e-6);
        Assert.Equal(Deviance(CovarianceStructure.CompoundSymmetry), Deviance(linear), 1e-6);
    }

    [Fact]
    public void ScoreAndInformationAreThoseOfTheLogLikelihood()
    {
        // With independent errors and the sum of squares S, 2·log L = -n·log(2πσ²) - S/σ².
        var fit = MixedModel.Formula("distance ~ sex * age").WithMethod(Method.Ml).Fit(Growth);
        var (n, squares, variance) = (108, 108 * fit.CovarianceParameters[0].Estimate, 3.0);
        var point = fit.LikelihoodAt(variance);

        Assert.Equal((n * Math.Log(2 * Math.PI * variance)) + (squares / variance), point.Deviance, 1e-6);
        Assert.Equal(((squares / variance) - n) / (2 * variance), point.Score[0], 1e-6);
        Assert.Equal(((2 * squares / variance) - n) / (2 * variance * variance), point.ObservedInformation[0, 0], 1e-6);
        Assert.Equal(n / (2 * variance * variance), point.ExpectedInformation[0, 0], 1e-6);
        Assert.ThrowsAny<MixedModelsException>(() => fit.LikelihoodAt(-1));
        Assert.ThrowsAny<MixedModelsException>(() => fit.LikelihoodAt(1, 2));
    }

    [Theory]
    [InlineData("log(distance) ~ sex + offset(age / 50) + (age | subject)", -1)]
    [InlineData("distance ~ sex * age + toep(age | subject)", -1)]
    [InlineData("distance ~ sex * age + toep(age | subject)", 0)]
    public void ARefitEqualsAFreshFit(string formula, int newlyMissing)
    {
        var model = MixedModel.Formula(formula);
        double[] response =
            [.. Incomplete.Numbers("distance").Select((value, row) => row == newlyMissing ? double.NaN : value + Math.Sin(row))];
        var (refit, fresh) = (model.Fit(Incomplete).Refit(response), model.Fit(Incomplete.With("distance", response)));

        Assert.Equal(fresh.Observations, refit.Observations);
        Assert.Equal(fresh.Deviance, refit.Deviance, 1e-7);
        Assert.Equal(fresh.Coefficients[1].StdError, refit.Coefficients[1].StdError, 1e-5);
    }

    [Fact]
    public void ARefitForgetsTheFirstFitsToken()
    {
        using var source = new CancellationTokenSource();
        var fit = Unstructured.Fit(Incomplete, source.Token);
        source.Cancel();

        Assert.True(fit.Refit(Incomplete.Numbers("distance")).Converged);
        Assert.ThrowsAny<OperationCanceledException>(() => fit.Refit(Incomplete.Numbers("distance"), source.Token));
        Assert.ThrowsAny<OperationCanceledException>(() => Unstructured.Fit(Incomplete, source.Token));
    }

    [Fact]
    public void FitsOnManyThreadsEqualOneAlone()
    {
        var alone = Unstructured.WithMaxThreads(1).Fit(Incomplete).ToCsv();
        var shared = Unstructured.Fit(Incomplete);

        Parallel.For(0, 16, index => Assert.Equal(alone, (index % 2 == 0 ? shared : Unstructured.Fit(Incomplete)).ToCsv()));
    }
}
