namespace MixedModels.Kernels.Tests;

public class SparseTests
{
    public static TheoryData<int, int, int, int> Shapes => new()
    {
        // Nodes, the most columns in a node, cliques, and the most nodes in a clique.
        { 1, 1, 1, 1 }, { 5, 3, 2, 2 }, { 60, 1, 70, 3 }, { 60, 4, 50, 3 }, { 150, 1, 260, 3 }, { 90, 2, 25, 9 },
    };

    [Theory]
    [MemberData(nameof(Shapes))]
    public void FactorAndSelectedInverseEqualDenseOnes(int nodes, int size, int cliques, int members)
    {
        var problem = new Problem(nodes, size, cliques, members);
        var (a, values) = problem.Draw();
        var m = a + problem.Identity;
        var factor = SparseCholesky.Factor(problem.Pattern, values, default)!;
        Assert.Equal(m.Cholesky().DeterminantLn, factor.LogDeterminant, 1e-10);
        Assert.Equal(problem.Plan.Entries, problem.Pattern.Entries);

        var operands = new Operands(2);
        foreach (var columns in new[] { 1, 3, 11 })
        {
            var b = operands.General(m.RowCount, columns);
            var expected = m.Solve(Operands.ToReference(b));
            factor.Solve(b, default);
            Operands.AssertEqual(expected, b);
        }

        var inverse = new SelectedInverse(factor, default);
        problem.AssertCliques(m.Inverse(), inverse.Values);
        problem.AssertBlocks(problem.Identity - m.Inverse(), inverse.Complement, _ => 1);
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void TangentsEqualDenseOnesEvenWhereColumnsAreTiny(int nodes, int size, int cliques, int members)
    {
        var problem = new Problem(nodes, size, cliques, members);
        static double Scale(int column) => column % 3 == 0 ? 1e-15 : 1;
        var (a, values) = problem.Draw(Scale);
        var (da, slopes) = problem.Draw(Scale);
        var (h, blocks) = problem.DrawBlocks(Scale);
        var inverse = new SelectedInverse(SparseCholesky.Factor(problem.Pattern, values, default)!, default);
        var dt = new InverseTangent(inverse, default).Differentiate(blocks, slopes);

        // The reference works in the unscaled columns, where G is all but singular.
        var g = Reference.Build.DenseDiagonal(a.RowCount, a.RowCount, column => Scale(column) * Scale(column));
        var p = (problem.Identity + (a * g)).Inverse();
        Reference t = p * a, s = g * p;
        problem.AssertBlocks(t, inverse.Complement, Scale);
        problem.AssertBlocks((p * da * p.Transpose()) - (t * h * t), dt, Scale);
        problem.AssertCliques((p.Transpose() * h * p) - (s * da * s), slopes, Scale);
    }

    [Fact]
    public void ALargeFactorCrossedWithASmallOneAddsLittleFill()
    {
        const int Large = 20_000, Small = 50;
        var random = new Random(3);
        var rows = Enumerable.Range(0, 3 * Large).Select(row => new[] { Small + (row / 3), random.Next(Small) });
        Assert.InRange(Plan(Large + Small, [.. rows]).Entries, Large, (4 * Large) + (2 * Small * Small));
    }

    [Fact]
    public void AChainOfCliquesStaysSparse()
    {
        const int Cliques = 1_000, Step = 10;
        var cliques = Enumerable.Range(0, Cliques).Select(index => Enumerable.Range(index * Step, Step + 2).ToArray());
        Assert.InRange(Plan((Cliques * Step) + 2, [.. cliques]).Entries, Cliques * Step, Cliques * Step * 30);
    }

    private static Elimination Plan(int nodes, int[][] cliques, Func<int, int>? size = null)
    {
        var starts = new int[cliques.Length + 1];
        for (var index = 0; index < cliques.Length; index++)
        {
            starts[index + 1] = starts[index] + cliques[index].Length;
        }

        var sizes = Enumerable.Range(0, nodes).Select(size ?? (_ => 1)).ToArray();
        return new Elimination(sizes, new Graph(starts, [.. cliques.SelectMany(clique => clique)]));
    }

    private sealed class Problem
    {
        private readonly Random random = new(1);
        private readonly Operands operands = new(1);
        private readonly int[][] columns;

        public Problem(int nodes, int size, int cliques, int members)
        {
            var all = Enumerable.Range(0, nodes).ToArray();
            var sets = Array.ConvertAll(new int[cliques], _ => random.GetItems(all, members).Distinct().ToArray());
            Plan = SparseTests.Plan(nodes, sets, _ => 1 + random.Next(size));
            Pattern = new SparsePattern(Plan);
            columns = [.. sets.Select(set => set.SelectMany(ColumnsOf).Order().ToArray())];
        }

        public Elimination Plan { get; }

        public SparsePattern Pattern { get; }

        public Reference Identity => Reference.Build.DenseIdentity(Pattern.Order);

        /// <summary>A positive semi-definite matrix, and its sparse form with rows and columns scaled.</summary>
        public (Reference Dense, double[] Sparse) Draw(Func<int, double>? scale = null)
        {
            scale ??= _ => 1;
            var (dense, sparse) = (0 * Identity, new double[Pattern.Entries]);
            foreach (var clique in columns)
            {
                var root = Operands.ToReference(operands.General(clique.Length, 2));
                var block = root.TransposeAndMultiply(root);
                var scaled = block.MapIndexed((i, j, value) => value * scale(clique[i]) * scale(clique[j]));
                Pattern.AddClique(clique, 1, operands.From(scaled), sparse);
                foreach (var (i, j, value) in block.EnumerateIndexed())
                {
                    dense[clique[i], clique[j]] += value;
                }
            }

            return (dense, sparse);
        }

        /// <summary>A symmetric matrix that is block-diagonal by nodes, and its blocks divided by the scales.</summary>
        public (Reference Dense, Matrix Blocks) DrawBlocks(Func<int, double> scale)
        {
            var (dense, blocks) = (0 * Identity, new Matrix(Pattern.Order, Pattern.LargestNode));
            foreach (var (i, j, first) in BlockEntries())
            {
                dense[i, j] = Math.Sin(i + j + (i * j));
                blocks[i, j - first] = dense[i, j] / scale(i) / scale(j);
            }

            return (dense, blocks);
        }

        public void AssertCliques(Reference expected, double[] actual, Func<int, double>? scale = null)
        {
            scale ??= _ => 1;
            foreach (var clique in columns)
            {
                foreach (var (i, j, value) in Operands.ToReference(Pattern.Clique(clique, actual)).EnumerateIndexed())
                {
                    Assert.Equal(expected[clique[i], clique[j]], value * scale(clique[i]) * scale(clique[j]), 1e-10);
                }
            }
        }

        public void AssertBlocks(Reference expected, Matrix actual, Func<int, double> scale)
        {
            foreach (var (i, j, first) in BlockEntries())
            {
                Assert.Equal(expected[i, j], actual[i, j - first] / scale(i) / scale(j), 1e-10);
            }
        }

        private IEnumerable<int> ColumnsOf(int node) =>
            Enumerable.Range(Pattern.NodeColumns[node], Pattern.NodeSizes[node]);

        private IEnumerable<(int Row, int Column, int First)> BlockEntries() =>
            from node in Enumerable.Range(0, Pattern.NodeSizes.Length)
            from i in ColumnsOf(node)
            from j in ColumnsOf(node)
            select (i, j, Pattern.NodeColumns[node]);
    }
}
