# The Debian package. debhelper packs what "make install" stages, in a folder of the build that
# gets a copy of debian/.

DEB_PACKAGES = debhelper build-essential iraf
DEB_WORK = $(BUILD)/deb/trendfilt

.PHONY: deb deb-file

deb:
	@$(NEED) $(BUILD_PACKAGES) $(DEB_PACKAGES)
	@$(MAKE) $(SUBMAKE_FLAGS) deb-file

deb-file: all
	@rm -rf $(BUILD)/deb && mkdir -p $(DEB_WORK) && cp -R .make/debian $(DEB_WORK)
	@umask 022 && $(MAKE) --no-print-directory install DESTDIR=$(DEB_WORK)/debian/tmp PREFIX=/usr \
		LIBDIR=/usr/lib/$$(dpkg-architecture -qDEB_HOST_MULTIARCH) >/dev/null
	@.make/deb-identity.sh $(VERSION) $(DEB_WORK)/debian
	@cd $(DEB_WORK) && umask 022 && MAKEFLAGS= dpkg-buildpackage --build=binary --no-sign \
		--no-pre-clean >../log 2>&1 || { cat ../log >&2; exit 1; }
	@file=$$(cd $(BUILD)/deb && echo trendfilt_*.deb) && mv $(BUILD)/deb/$$file $(BUILD) && \
		echo $(BUILD)/$$file
