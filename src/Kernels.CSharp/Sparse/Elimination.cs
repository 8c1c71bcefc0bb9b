namespace MixedModels.Kernels;

/// <summary>
/// How a sparse symmetric matrix will be factored, and at what size, found without any memory of the factor's size.
/// A node is a set of columns with one pattern. A supernode is a run of nodes that is factored as one dense panel.
/// </summary>
internal sealed class Elimination
{
    /// <param name="sizes">The columns in each node.</param>
    /// <param name="cliques">Sets of nodes, each with entries for all its pairs.</param>
    public Elimination(int[] sizes, Graph cliques)
    {
        Sizes = sizes;
        Graph = Graph.OfCliques(sizes.Length, cliques);
        var order = MinimumDegree.Order(Graph);
        order = Array.ConvertAll(Postorder(Parents(order)), place => order[place]);
        var parents = Parents(order);
        var below = RowsBelow(order, parents);
        var widths = Array.ConvertAll(order, node => sizes[node]);
        var tops = Amalgamate(parents, widths, below);
        var members = new Graph([.. Enumerable.Range(0, order.Length + 1)], tops).Transpose(order.Length);
        List<int> starts = [0], nodes = [];
        for (var top = 0; top < order.Length; top++)
        {
            if (tops[top] == top)
            {
                foreach (var place in members[top])
                {
                    nodes.Add(order[place]);
                }

                starts.Add(nodes.Count);
                Entries += (long)widths[top] * (widths[top] + below[top]);
                Widest = Math.Max(Widest, widths[top]);
            }
        }

        Supernodes = new Graph([.. starts], [.. nodes]);
    }

    public int[] Sizes { get; }

    public Graph Graph { get; }

    /// <summary>Each supernode's nodes, all in the order of elimination.</summary>
    public Graph Supernodes { get; }

    /// <summary>The doubles that the factor takes.</summary>
    public long Entries { get; }

    /// <summary>The order of the largest dense block.</summary>
    public int Widest { get; }

    private static int[] Inverse(int[] order)
    {
        var places = new int[order.Length];
        for (var place = 0; place < order.Length; place++)
        {
            places[order[place]] = place;
        }

        return places;
    }

    /// <summary>The root of a set, halving the path to it.</summary>
    private static int Root(int[] links, int place)
    {
        while (links[place] != place)
        {
            place = links[place] = links[links[place]];
        }

        return place;
    }

    /// <summary>An order in which each subtree is a run that ends in its root.</summary>
    private static int[] Postorder(int[] parents)
    {
        var spans = new int[parents.Length + 1];
        for (var place = 0; place < parents.Length; place++)
        {
            spans[parents[place]] += ++spans[place];
        }

        var ends = new int[parents.Length + 1];
        ends[^1] = parents.Length;
        var order = new int[parents.Length];
        for (var place = parents.Length - 1; place >= 0; place--)
        {
            ends[place] = ends[parents[place]] - 1;
            ends[parents[place]] -= spans[place];
            order[ends[place]] = place;
        }

        return order;
    }

    /// <summary>
    /// Joins a child to its parent where the zeros that adds cost less than scattering its update would.
    /// </summary>
    /// <returns>
    /// The top node of each node's supernode, whose entry of <paramref name="widths"/> becomes the whole's.
    /// </returns>
    private static int[] Amalgamate(int[] parents, int[] widths, int[] below)
    {
        // In flops: the arithmetic, and then measured prices for the entries held, those scattered, and the calls.
        static double Cost(double width, double rows) =>
            (width * ((width * width / 3) + (width * rows) + (rows * rows)))
            + (100 * width * ((width / 2) + rows)) + (20 * rows * rows) + 3000;

        var places = Enumerable.Range(0, parents.Length + 1).ToArray();
        var children = new Graph(places, parents).Transpose(parents.Length + 1);
        var tops = places[..^1];
        for (var parent = 0; parent < parents.Length; parent++)
        {
            for (var index = children[parent].Length - 1; index >= 0; index--)
            {
                var child = children[parent][index];
                var apart = Cost(widths[child], below[child]) + Cost(widths[parent], below[parent]);
                if (Cost(widths[child] + widths[parent], below[parent]) <= apart)
                {
                    widths[parent] += widths[child];
                    tops[child] = parent;
                }
            }
        }

        for (var place = tops.Length - 1; place >= 0; place--)
        {
            tops[place] = tops[tops[place]];
        }

        return tops;
    }

    /// <summary>
    /// The elimination tree, by places in the order (Liu's algorithm). A root's parent is the number of nodes.
    /// </summary>
    private int[] Parents(int[] order)
    {
        int[] places = Inverse(order), links = new int[order.Length], parents = new int[order.Length];
        for (var place = 0; place < order.Length; place++)
        {
            (links[place], parents[place]) = (place, order.Length);
            foreach (var neighbour in Graph[order[place]])
            {
                if (places[neighbour] < place && Root(links, places[neighbour]) is var root && root != place)
                {
                    links[root] = parents[root] = place;
                }
            }
        }

        return parents;
    }

    /// <summary>The factor's rows below each node of a postorder, by Gilbert, Ng and Peyton's count.</summary>
    /// <remarks>
    /// A row fills the paths up the tree from its entries to itself. So it is added at each entry, taken off where two
    /// paths meet and at its own node, and summed up the tree.
    /// </remarks>
    private int[] RowsBelow(int[] order, int[] parents)
    {
        var places = Inverse(order);
        var links = Enumerable.Range(0, order.Length + 1).ToArray();
        var previous = new int[order.Length];
        Array.Fill(previous, -1);
        var counts = new int[order.Length + 1];
        for (var place = 0; place < order.Length; place++)
        {
            foreach (var row in Graph[order[place]])
            {
                if (places[row] >= place)
                {
                    counts[place] += places[row] > place ? Sizes[row] : 0;
                    if (previous[row] >= 0)
                    {
                        counts[Root(links, previous[row])] -= Sizes[row];
                    }

                    previous[row] = place;
                }
            }

            links[place] = parents[place];
            counts[parents[place]] += counts[place];
        }

        return counts;
    }
}
