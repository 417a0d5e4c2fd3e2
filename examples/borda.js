// Borda as an outside program: verifier check --command 'node examples/borda.js' -n 3 -m 3
function borda(profile) {
  const m = profile[0].length;
  const scores = new Array(m).fill(0);
  for (const ranking of profile) {
    ranking.forEach((outcome, position) => (scores[outcome] += m - 1 - position));
  }
  return scores.indexOf(Math.max(...scores));
}

// Answer every complete line that has arrived. Never hold an answer back to wait for more input.
let unfinished = "";
process.stdin.setEncoding("utf8").on("data", (text) => {
  const lines = (unfinished + text).split("\n");
  unfinished = lines.pop();
  const answers = lines.map((line) => JSON.stringify({ outcome: borda(JSON.parse(line).profile) }));
  process.stdout.write(answers.map((answer) => answer + "\n").join(""));
});
