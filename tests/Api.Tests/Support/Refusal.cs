namespace Api.Tests;

internal static class Refusal
{
    /// <summary>The action is refused, with a message that has each of the words.</summary>
    public static void Mentions(Func<object> action, params string[] words)
    {
        var message = Assert.ThrowsAny<MixedModelsException>(action).Message;
        Assert.All(words, word => Assert.Contains(word, message, StringComparison.Ordinal));
    }
}
