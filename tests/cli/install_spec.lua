-- An installed gbh needs nothing from the checkout.
local files = require("gbh.base.files")
local support = require("support")

local build = files.split(support.program)

describe("make install", function()
  it("gives a gbh that works from any folder, and make uninstall takes it away", function()
    local folder <close> = support.folder()
    local function make(target)
      local result = folder:shell(("MAKEFLAGS= make -C %s %s prefix=/opt/gbh DESTDIR=\"$PWD/stage\"")
        :format(support.quote(build), target))
      assert.equal(0, result.status, result.err)
    end
    make("install")
    folder:shell("cp -R stage/opt/gbh 'moved prefix' && mkdir empty")
    make("uninstall")
    assert.equal("", folder:shell("find stage -type f").out)

    for _, part in ipairs({ "lua", "reports", "cases" }) do
      local difference = folder:shell(("diff -r -x '*.log' -x '*.trs' -x '*~' %s 'moved prefix'/share/gbh/%s")
        :format(support.quote(support.source .. "/" .. part), part))
      assert.equal("", difference.out, "Makefile.am must list every file")
    end
    assert.matches("^%.TH GBH", folder:read("moved prefix/share/man/man1/gbh.1"))
    local result = folder:shell([[cd empty && PATH="$PWD/../moved prefix/bin:$PATH" && gbh new a && gbh check a.lua &&
      gbh check ex2 --dim 2 && if [ -e ]] .. support.quote(build) .. [[/gbh_zlib.so ]; then
      gbh sample minimal --dim 2 --grid x=0:1:2,y=0:1:2 --accuracy 0.01 --save a.npz; fi]])
    assert.equal(0, result.status, result.err)
    assert.matches("moved prefix/share/gbh/cases/paper/reference", (result.out:gsub("%s+", " ")))
  end)
end)
