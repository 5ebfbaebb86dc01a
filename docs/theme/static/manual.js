// The desk's content policy lets no form be sent, so the search goes to its page as a link would.
document.querySelector("form[role=search]").addEventListener("submit", (event) => {
  event.preventDefault();
  location.href = `${event.target.action}?${new URLSearchParams(new FormData(event.target))}`;
});

const menu = document.querySelector(".pages");
const narrow = matchMedia("(max-width: 800px)");
narrow.onchange = () => {
  menu.querySelector("details").open = !narrow.matches;
};
narrow.onchange();
menu.scrollTop = (menu.querySelector("a.current")?.offsetTop ?? 0) - menu.clientHeight / 2;

// A keyboard can scroll only what it can reach.
for (const box of document.querySelectorAll("table, pre")) {
  box.tabIndex = 0;
  box.dataset.scrolls = "";
}
